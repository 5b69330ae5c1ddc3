# A synthetic field, in which gas is worth less each week.
format: 1
name: Two pads
horizon: {periods: 8}
gas_price: [0.30, 0.28, 0.26, 0.24, 0.22, 0.20, 0.18, 0.16]
crews:
  red: {move_cost: 1000}
  blue: {move_cost: 1000}
tables: {wells: wells.csv}
templates:
  well: {frac_time: 2, water_demand: 1000, flowback: [400], gas: [100000]}
nodes:
  river: {type: source, cost: 1, capacity: 1500, at: {latitude: 31.00, longitude: -103.00}}
  north: {type: wellpad, at: {latitude: 31.05, longitude: -103.02}}
  south: {type: wellpad, at: {latitude: 30.96, longitude: -103.03}}
  pond: {type: storage, capacity: 300, at: {latitude: 31.01, longitude: -103.06}}
  plant:
    type: treatment   # cheaper than the well, once it is paid for
    recovery: 0
    cost: 4
    sizes: {small: {capacity: 400, capital: 300}, large: {capacity: 800, capital: 2000}}
    at: {latitude: 31.03, longitude: -103.10}
  well: {type: disposal, cost: 10, at: {latitude: 30.98, longitude: -103.10}}
arcs:
  - {from: river, to: "*.fresh"}
  - {from: "*.flowback", to: pond}
  - {from: pond, to: [plant, well]}
scenarios:
  dear:
    set: {nodes.well.cost: 20}   # as the new permit has it

# The end.
