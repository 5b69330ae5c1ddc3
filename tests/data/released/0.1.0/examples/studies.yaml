# A synthetic field on which every command has something to write.
format: 1
horizon: {periods: 4, start: 2027-01-04}
gas_price: [0.3, 0.3, 0.28, 0.26]
transport: {truck: {cost: 0.1, eco_cost: 0.01}}
crews: {crew1: {move_cost: 1000}}
nodes:
  river: {type: source, cost: 1, eco_cost: 0.2, capacity: 1000}
  pad:
    type: wellpad
    wells:
      well1: {water_demand: 1000, frac_time: 1, flowback: [400], gas: [100000]}
  tanks: {type: frac_tank, tank_volume: 100, surge_days: 0, install_cost: 30}
  plant: {type: treatment, recovery: 0, cost: 2, sizes: {one: {capacity: 100, capital: 230}}}
  well: {type: disposal, cost: 10, capacity: 150}
arcs:
  - {from: river, to: pad.fresh, mode: truck, distance: 5}
  - {from: pad.flowback, to: tanks}
  - {from: tanks, to: [plant, well]}
uncertainty:
  gas: {path: gas_price, distribution: lognormal, sd: 0.15}
scenarios:
  cheap: {set: {nodes.well.cost: 1}}
