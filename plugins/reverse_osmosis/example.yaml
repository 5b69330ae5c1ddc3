# Membranes halve the volume to inject, if the flowback is fresh enough. The figures are illustrative.
format: 1
name: Reverse osmosis
horizon: {periods: 3}
crews:
  crew1: {}
schedule: {require_all_wells: true}
nodes:
  river: {type: source}
  pad:
    type: wellpad
    wells:
      well1: {start: 1, water_demand: 5000, frac_time: 1, flowback: [2000], quality: {tds: 30000}}
  injection: {type: disposal, cost: 20}
  membranes: {type: reverse_osmosis, recovery: 0.5, rejection: 0.99, max_feed_tds: 45000, skid_capacity: 1000, cost: 3, lease_cost: 1000}
  creek: {type: discharge, max_quality: {tds: 500}}
arcs:
  - {from: river, to: pad.fresh}
  - {from: pad.flowback, to: [membranes, injection]}
  - {from: membranes.permeate, to: creek}
  - {from: membranes.concentrate, to: injection}
scenarios:
  too_salty:
    set: {nodes.pad.wells.well1.quality.tds: 48000}
  leaky_membrane:
    set: {nodes.membranes.rejection: 0.98}
