# A synthetic field in barrels, miles and Mcf, fed from a workbook. Its figures are illustrative.
format: 1
name: Synthetic field in field units
horizon: {periods: 16, step: week, start: 2027-03-01}
display_units: field
gas_price: {table: field_units.xlsx, sheet: Prices, column: Henry Hub}
transport:
  truck: {cost: 0.04 USD/bbl/mi, eco_cost: 0.003 USD/bbl/mi}
crews:
  red: {move_cost: 83000}
schedule: {require_all_wells: true}

tables:
  nodes: {table: field_units.xlsx, sheet: Pads, columns: {Pad: name}}
  wells:
    table: field_units.xlsx
    sheet: Wells
    columns: {Frac water: water_demand, Initial gas: gas.scale, Flowback: flowback.total}
    ignore: Notes

curves:
  gas: {arps: {decline: 8 /year, b: 1.1, periods: 6}}
  flowback: [10, 5, 3, 2]

templates:
  tank: {tank_volume: 500 bbl, max_tanks: 80, lease_cost: 10 USD/day, install_cost: 1500}
  shale:
    gas: {curve: gas}
    flowback: {curve: flowback}
    quality: {tds: {values: [20, 70, 110, 150], unit: g/L}}

sites:
  pad:
    nodes:
      wells:
        type: wellpad
        drilling_cost: 270000
        production_cost: 0.40 USD/Mcf
        gas_eco_cost: 1.67 USD/Mcf
        friction_reducer: {base: 0.25 USD/bbl}
      fresh: {type: freshwater_tank, template: tank}
      tank: {type: frac_tank, template: tank}
      filter: {type: pretreatment, recovery: 97 %, reuse_cost: 0.13 USD/bbl}
    arcs:
      - {from: fresh, to: wells.fresh}
      - {from: wells.flowback, to: tank}
      - {from: tank, to: filter}
      - {from: filter.reuse, to: wells.impaired}

nodes:
  creek: {type: source, cost: 0.30 USD/bbl, capacity: 15000 bbl/day, at: {latitude: 41.70, longitude: -76.45}}
  injection: {type: disposal, cost: 2.50 USD/bbl, capacity: 5000 bbl/day, at: {latitude: 41.30, longitude: -77.05}}

road_factor: 1.35
arcs:
  - {from: creek, to: "*_fresh", mode: truck}
  - {from: "*_tank", to: injection, mode: truck}
  - {from: "*_filter.reuse", to: "*_wells.impaired", pairs: other, nearest: 1, mode: truck}
