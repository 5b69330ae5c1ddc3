format: 1
horizon: {periods: 1}
nodes:
  pad: {type: produced_water, volume: 100}
  pit: {type: pit}
  well: {type: disposal, cost: 10}
arcs:
  - {from: pad, to: [pit, well]}
