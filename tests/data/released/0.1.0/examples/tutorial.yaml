# A field to start from: two pads, four wells, one crew. Its figures are illustrative.
#
#   shalewater check FILE     find mistakes          shalewater units TYPE    a type's keys
#   shalewater solve FILE     make a plan            shalewater expand FILE   write it all out
#
# Plain numbers are m3, km, mg/L and USD. Any may carry a unit instead: 75000 bbl, 12 mi.
format: 1
name: My field
horizon: {periods: 12, step: week, start: 2027-01-04}
display_units: metric # or field, for barrels

# A series is one number for all periods, or a list with one for each.
gas_price: [0.12, 0.12, 0.13, 0.13, 0.14, 0.15, 0.16, 0.16, 0.15, 0.14, 0.13, 0.13]
transport:
  truck: {cost: 0.15, eco_cost: 0.01} # USD for a m3 and a km
crews:
  crew1: {move_cost: 83000, jobs: 145}
social: {gross_salary: 857, net_salary: 685, unemployment_transfer: 125, state_transfer: 12.5, company_charge: 6.5}
schedule: {require_all_wells: true}

# Shapes by age, which each well scales.
curves:
  flowback: [1, 0.5, 0.25, 0.15]
  gas: {arps: {decline: 0.2, b: 0.8, periods: 4}}

# Parameters that several nodes or wells share. What is written beside `template` wins.
templates:
  tank: {tank_volume: 500 bbl, max_tanks: 100, lease_cost: 10 USD/day, install_cost: 1500}
  well:
    frac_time: 1
    flowback: {curve: flowback, total: 4000}
    quality: {tds: [20000, 60000, 100000, 140000]}
    gas: {curve: gas, scale: 3500000}

# A site is written once. Placed as `north`, its nodes are north_wells, north_tank and so on.
sites:
  pad:
    nodes:
      wells: {type: wellpad, drilling_cost: 270000, production_cost: 0.014, gas_eco_cost: 0.059, friction_reducer: {base: 1.5}}
      fresh_tank: {type: freshwater_tank, template: tank}
      tank: {type: frac_tank, template: tank}
      pretreatment: {type: pretreatment, recovery: 0.97, reuse_cost: 0.8}
    arcs:
      - {from: fresh_tank, to: wells.fresh}
      - {from: wells.flowback, to: tank}
      - {from: tank, to: pretreatment}
      - {from: pretreatment.reuse, to: wells.impaired}

nodes:
  river: {type: source, cost: 2, eco_cost: 0.2, at: {x: 0, y: 0}}
  injection: {type: disposal, cost: 30, eco_cost: 15, at: {x: 60, y: 10}}
  north:
    site: pad
    at: {x: 15, y: 12}
    nodes:
      wells:
        wells:
          n1: {template: well, water_demand: 9000}
          n2: {template: well, water_demand: 12000, frac_time: 2, gas: {scale: 4200000}}
  south:
    site: pad
    at: {x: 18, y: 2}
    nodes:
      wells:
        wells:
          s1: {template: well, water_demand: 8000, gas: {scale: 3000000}}
          s2: {template: well, water_demand: 10000, earliest: 2027-02-01}

# An arc with a mode takes its distance from the coordinates, times the road factor.
road_factor: 1.3
arcs:
  - {from: river, to: "*_fresh_tank", mode: truck}
  - {from: [north_tank, south_tank], to: injection, mode: truck}
  - {from: "*_pretreatment.reuse", to: "*_wells.impaired", pairs: other, mode: truck}

# shalewater solve FILE --scenario no_reuse
scenarios:
  no_reuse:
    description: All flowback is injected
    disable: ["*_pretreatment"]
  dear_tanks:
    set: {templates.tank.lease_cost: 20 USD/day}
