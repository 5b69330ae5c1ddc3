# A cap on trucking moves the field to dearer water nearby. The figures are illustrative.
format: 1
name: Field caps
horizon: {periods: 2}
transport:
  truck: {cost: 0.01}
crews:
  crew1: {}
schedule: {require_all_wells: true}
nodes:
  far_river: {type: source, cost: 1}
  town_main: {type: source, cost: 5}
  pad:
    type: wellpad
    wells:
      well1: {water_demand: 5000, frac_time: 1}
arcs:
  - {from: far_river, to: pad.fresh, mode: truck, distance: 100}
  - {from: town_main, to: pad.fresh, mode: truck, distance: 10}
rules:
  road_permit: {type: truck_km_cap, limit: 11500, load: 20}
  water_permit: {type: fresh_water_cap, limit: 6000}
scenarios:
  generous:
    set: {rules.road_permit.limit: 30000}
  drought:
    set: {rules.water_permit.limit: 4000}
