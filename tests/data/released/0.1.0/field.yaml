format: 1
horizon: {periods: 2}
nodes:
  pad: {type: produced_water, volume: [200, 0], quality: {tds: 50000}}
  tanks: {type: frac_tank, tank_volume: 100, surge_days: 0, install_cost: 30}
  plant: {type: treatment, recovery: 0, cost: 2, sizes: {one: {capacity: 100, capital: 230}}}
  well: {type: disposal, cost: 10, capacity: 150}
arcs:
  - {from: pad, to: tanks}
  - {from: tanks, to: [plant, well]}
