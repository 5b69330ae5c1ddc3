# Lithium pays for part of the injection, if the flowback is rich enough. The figures are illustrative.
format: 1
name: Lithium recovery
horizon: {periods: 3}
components: [tds, lithium]
crews:
  crew1: {}
schedule: {require_all_wells: true}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    wells:
      well1: {start: 1, water_demand: 5000, frac_time: 1, flowback: [2000], quality: {tds: 150000, lithium: 100}}
  injection: {type: disposal, cost: 20}
  extractor: {type: lithium_recovery, recovery: 0.9, min_grade: 60, price: 70, cost: 2}
arcs:
  - {from: river, to: pad.fresh}
  - {from: pad.flowback, to: [extractor, injection]}
  - {from: extractor, to: injection}
scenarios:
  lean:
    set: {nodes.pad.wells.well1.quality.lithium: 50}
