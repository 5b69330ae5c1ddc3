# A synthetic field of 100 single wells, for the benchmarks. It describes no real place.
format: 1
name: Synthetic field, 100 wells on 10 pads
horizon: {periods: 52, step: week}
gas_price: [
  0.115, 0.116, 0.117, 0.119, 0.115, 0.111, 0.111, 0.107, 0.110, 0.107, 0.100, 0.101, 0.098,
  0.093, 0.092, 0.085, 0.085, 0.085, 0.087, 0.087, 0.085, 0.087, 0.086, 0.093, 0.088, 0.087,
  0.096, 0.095, 0.103, 0.105, 0.107, 0.114, 0.113, 0.117, 0.122, 0.122, 0.117, 0.126, 0.124,
  0.120, 0.120, 0.125, 0.119, 0.116, 0.116, 0.113, 0.112, 0.115, 0.112, 0.108, 0.104, 0.097]
social: {gross_salary: 880, net_salary: 700, unemployment_transfer: 130, state_transfer: 12, company_charge: 7}
transport:
  truck: {cost: 0.17, eco_cost: 0.012}
crews:
  crew1: {template: crew}
  crew2: {template: crew}
  crew3: {template: crew}
  crew4: {template: crew}
  crew5: {template: crew}
  crew6: {template: crew}
schedule: {require_all_wells: true}

tables:
  wells: wells100.csv

# Shapes by age, which the table scales for each well.
curves:
  flowback: [100, 54, 30, 19, 13, 10, 8, 6.5, 5.5, 5, 4.5, 4]
  tds: [0.07, 0.22, 0.35, 0.47, 0.56, 0.66, 0.74, 0.81, 0.87, 0.92, 0.96, 1]
  steep_gas: [1, 0.84, 0.71, 0.61, 0.53, 0.47, 0.42, 0.38, 0.35, 0.32, 0.3, 0.29]
  flat_gas: [0.85, 0.74, 0.65, 0.58, 0.52, 0.48, 0.44, 0.41, 0.39, 0.37, 0.36, 0.35]

templates:
  crew: {move_cost: 70000, jobs: 135}
  steep: {flowback: {curve: flowback}, quality: {tds: {curve: tds}}, gas: {curve: steep_gas}}
  flat: {flowback: {curve: flowback}, quality: {tds: {curve: tds}}, gas: {curve: flat_gas}}
  source: {type: source, eco_cost: 0.22}
  disposal: {type: disposal, eco_cost: 44}
  plant: {type: cwt, eco_cost: 1.2, capacity: 14000, recovery: 0.8}
  tank: {tank_volume: 60, max_tanks: 110, lease_cost: 80, install_cost: 1300}
  desalination: {unit_capacity: 3500, max_units: 3, lease_cost: 450, install_cost: 2400, eco_cost: 1.2, brine_tds: 300000}

sites:
  pad:
    nodes:
      wells:
        type: wellpad
        drilling_cost: 280000
        production_cost: 0.015
        gas_eco_cost: 0.058
        friction_reducer: {base: 1.4, per_tds: 8.0e-06}
      manifold: {type: junction}
      fresh_tank: {type: freshwater_tank, template: tank}
      pond: {type: impoundment, volume: 150, max_count: 3, build_cost: 4.1}
      frac_tank: {type: frac_tank, template: tank}
      pretreatment: {type: pretreatment, recovery: 0.96, reuse_cost: 0.9, desalination_cost: 2.2}
      msmd: {type: msmd, template: desalination, cost: 14}
      mee_mvr: {type: mee_mvr, template: desalination, cost: 7}
    arcs:
      - {from: manifold, to: [fresh_tank, pond]}
      - {from: [fresh_tank, pond], to: wells.fresh}
      - {from: wells.flowback, to: frac_tank}
      - {from: frac_tank, to: pretreatment}
      - {from: pretreatment.reuse, to: wells.impaired}
      - {from: pretreatment.desalination, to: [msmd, mee_mvr]}
      - {from: [msmd.distillate, mee_mvr.distillate], to: [manifold, river]}

nodes:
  source1: {template: source, cost: 1.9, at: {x: -18, y: 4}}
  source2: {template: source, cost: 2.3, at: {x: 44, y: 30}}
  source3: {template: source, cost: 3.1, at: {x: 20, y: -14}}
  disposal1: {template: disposal, cost: 85, at: {x: -80, y: 50}}
  disposal2: {template: disposal, cost: 110, at: {x: 95, y: -30}}
  cwt1: {template: plant, cost: 46, at: {x: 10, y: 62}}
  cwt2: {template: plant, cost: 75, at: {x: 55, y: 0}}
  river: {type: discharge}
  pad1: {site: pad, at: {x: 16, y: 22}}
  pad2: {site: pad, at: {x: 14, y: 12}}
  pad3: {site: pad, at: {x: 2, y: 17}}
  pad4: {site: pad, at: {x: 25, y: 24}}
  pad5: {site: pad, at: {x: 0, y: 3}}
  pad6: {site: pad, at: {x: 17, y: 5}}
  pad7: {site: pad, at: {x: 24, y: 0}}
  pad8: {site: pad, at: {x: 11, y: 25}}
  pad9: {site: pad, at: {x: 26, y: 5}}
  pad10: {site: pad, at: {x: 13, y: 9}}

arcs:
  - {from: [source*, cwt*.treated], to: "*_manifold", mode: truck}
  - {from: "*_frac_tank", to: [disposal*, cwt*], mode: truck}
  - {from: cwt*.treated, to: river}
  - {from: "*_frac_tank", to: "*_frac_tank", pairs: other, nearest: 4, mode: truck}
  - {from: "*_pretreatment.reuse", to: "*_wells.impaired", pairs: other, nearest: 4, mode: truck}
  - {from: ["*_msmd.distillate", "*_mee_mvr.distillate"], to: "*_manifold", pairs: other, nearest: 4, mode: truck}
