# A crystallizer beats injection only at scale. The figures are illustrative.
format: 1
name: Thermal crystallizer
horizon: {periods: 3}
crews:
  crew1: {}
schedule: {require_all_wells: true}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    wells:
      well1: {start: 1, water_demand: 5000, frac_time: 1, flowback: [2000], quality: {tds: 250000}}
  injection: {type: disposal, cost: 20}
  crystallizer: {type: thermal_crystallizer, recovery: 0.8, capacity: 5000, reference_feed: 1000, reference_cost: 15000}
  creek: {type: discharge}
arcs:
  - {from: river, to: pad.fresh}
  - {from: pad.flowback, to: [crystallizer, injection]}
  - {from: crystallizer.condensate, to: creek}
scenarios:
  small_well:
    set: {nodes.pad.wells.well1.flowback: [200]}
  diseconomy:
    set: {nodes.crystallizer.exponent: 2}
