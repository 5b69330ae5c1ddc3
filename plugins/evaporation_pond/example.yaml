# The sun shrinks the flowback until it reaches its salt limit. The figures are illustrative.
format: 1
name: Evaporation pond
horizon: {periods: 3}
crews:
  crew1: {}
schedule: {require_all_wells: true}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    wells:
      well1: {start: 1, water_demand: 5000, frac_time: 1, flowback: [2000], quality: {tds: 50000}}
  injection: {type: disposal, cost: 20}
  pond: {type: evaporation_pond, volume: 3000, area: 2 ha, evaporation: [30, 40, 50], max_tds: 200000, cost: 1}
arcs:
  - {from: river, to: pad.fresh}
  - {from: pad.flowback, to: [pond, injection]}
  - {from: pond, to: injection}
scenarios:
  spring:
    set: {nodes.pond.evaporation: [5, 10, 20]}
  winter:
    set: {nodes.pond.evaporation: 0}
