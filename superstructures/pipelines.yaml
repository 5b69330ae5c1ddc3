# The schedule and the pipelines, chosen together under a salinity limit. The data is synthetic.
# The price of gas is flat, so all that a schedule gains or loses is in the water.
format: 1
name: Two new pads beside a producing field
horizon: {periods: 20, step: week}
gas_price: 0.12
capital: {lifetime: 5, discount_rate: 0.1}
crews:
  crew: {move_cost: 60000}
schedule: {require_all_wells: true}

transport:
  truck: {cost: 0.3}
  pipe: {type: pipeline, cost: 0.01}

templates:
  well:
    water_demand: 12000
    frac_time: 1
    flowback: [3000, 1500, 700]
    quality: {tds: [40000, 90000, 130000]}
    gas: [4000000, 3000000, 2400000]
  pad:
    type: wellpad
    drilling_cost: 300000
    friction_reducer: {base: 1.5}
    max_quality: {tds: 70000}
  new_pipe:
    mode: pipe
    sizes:
      4in: {capacity: 2500, capital_per_km: 40000}
      6in: {capacity: 6000, capital_per_km: 60000}
      10in: {capacity: 16000, capital_per_km: 100000}

nodes:
  river: {type: source, cost: 2, quality: {tds: 300}, at: {x: 0, y: 14}}
  old_field: {type: produced_water, volume: 1500, quality: {tds: 170000}, at: {x: 16, y: 1}}
  north:
    template: pad
    at: {x: 9, y: 11}
    wells: {n1: {template: well}, n2: {template: well}, n3: {template: well}}
  south:
    template: pad
    at: {x: 7, y: 2}
    wells: {s1: {template: well}, s2: {template: well}, s3: {template: well}}
  pond:
    type: storage
    at: {x: 12, y: 5}
    sizes:
      small: {capacity: 4000, capital: 200000}
      large: {capacity: 12000, capital: 450000}
  injection: {type: disposal, cost: 14, at: {x: 30, y: 8}}

arcs:
  - {from: river, to: [north.fresh, south.fresh], mode: truck}
  - {from: river, to: [north.fresh, south.fresh], template: new_pipe}
  - {from: [old_field, north.flowback, south.flowback], to: pond, mode: truck}
  - {from: [old_field, north.flowback, south.flowback], to: pond, template: new_pipe}
  - {from: pond, to: [north.impaired, south.impaired, injection], mode: truck}
  - {from: pond, to: [north.impaired, south.impaired, injection], template: new_pipe}

scenarios:
  chosen_schedule: {description: The schedule and the pipelines together}
  fixed_schedule:
    description: Back to back from week 2, pad after pad; only the water is planned
    set:
      nodes.north.wells.n1.start: 2
      nodes.north.wells.n2.start: 3
      nodes.north.wells.n3.start: 4
      nodes.south.wells.s1.start: 5
      nodes.south.wells.s2.start: 6
      nodes.south.wells.s3.start: 7
  fixed_and_spaced:
    description: The same, but a well every other week, so that flowback can be reused
    set:
      nodes.north.wells.n1.start: 2
      nodes.north.wells.n2.start: 4
      nodes.north.wells.n3.start: 6
      nodes.south.wells.s1.start: 8
      nodes.south.wells.s2.start: 10
      nodes.south.wells.s3.start: 12
