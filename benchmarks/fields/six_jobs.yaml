# A synthetic field of six jobs and two unlike crews, for the benchmarks. It describes no real place.
# Only the dearer crew may fracture pad C, and the well d3 may be left out.
format: 1
name: Synthetic field, six jobs
horizon: {periods: 22, step: week}
discount_rate: 12 %
gas_price: 0.11
products:
  oil:
    price: [405, 392, 381, 374, 372, 376, 386, 401, 419, 438, 456, 471, 481, 485, 482, 473, 459, 442, 424, 408, 396, 389]
    cost: 38
    eco_cost: 9
beyond: {water_cost: 11, water_eco_cost: 1, prices: {oil: 420}}
social: {gross_salary: 880, net_salary: 700}
schedule: {require_all_wells: true}
transport:
  hose: {cost: 0.04}
  truck: {cost: 0.22, eco_cost: 0.01}
crews:
  crew1: {move_cost: 100000, move_time: 1, standby_cost: 50000, jobs: 55}
  crew2: {move_cost: 260000, move_time: 1, standby_cost: 35000, jobs: 65}

curves:
  flowback: {arps: {decline: 0.28, b: 1, periods: 24}}
  oil: {arps: {decline: 0.055, b: 1, periods: 32}}
  gas: {arps: {decline: 0.04, b: 1, periods: 28}}
templates:
  pad: {type: wellpad, royalty: 0.18, water_timing: spread, production_cost: 0.01, friction_reducer: {base: 0.7}}
  well: {delay: 1, flowback: {curve: flowback}, gas: {curve: gas, scale: 105000}, production: {oil: {curve: oil}}}

nodes:
  river:
    type: source
    cost: 1.7
    eco_cost: 0.2
    capacity: [65000, 65000, 65000, 65000, 65000, 18000, 18000, 18000, 18000, 18000, 18000,
      65000, 65000, 65000, 65000, 65000, 65000, 65000, 65000, 65000, 65000, 65000]
  pit: {type: storage, capacity: 55000, initial_level: 25000, end: initial, at: {x: 0, y: 0}}
  pond: {type: storage, capacity: 30000, cost: 1.1, at: {x: 1, y: -1}}
  old_wells: {type: produced_water, volume: 3000}
  injection: {type: disposal, cost: 8, eco_cost: 1, capacity: 8000, at: {x: 4, y: 0}}
  far_injection: {type: disposal, cost: 24, eco_cost: 1, at: {x: 14, y: 10}}
  A:
    template: pad
    at: {x: 9, y: 6}
    wells:
      a1: {template: well, batch: first, cost: 2600000, water_demand: 49000, frac_time: 0.9, flowback: {scale: 2200}, production: {oil: {scale: 480}}}
      a2: {template: well, batch: first, cost: 2800000, water_demand: 55000, frac_time: 1.2, flowback: {scale: 3600}, production: {oil: {scale: 710}}}
      a3: {template: well, batch: first, cost: 3400000, water_demand: 58000, frac_time: 0.6, flowback: {scale: 2900}, production: {oil: {scale: 790}}}
  B:
    template: pad
    at: {x: -4, y: 2}
    wells:
      b1: {template: well, batch: first, cost: 3000000, water_demand: 57000, frac_time: 1, flowback: {scale: 3800}, production: {oil: {scale: 820}}}
      b2: {template: well, batch: first, cost: 2700000, water_demand: 40000, frac_time: 1.2, flowback: {scale: 3800}, production: {oil: {scale: 640}}}
      b3: {template: well, batch: second, cost: 2600000, water_demand: 47000, frac_time: 0.9, flowback: {scale: 2300}, production: {oil: {scale: 710}}}
      b4: {template: well, batch: second, cost: 3700000, water_demand: 59000, frac_time: 0.9, flowback: {scale: 3500}, production: {oil: {scale: 540}}}
  C:
    template: pad
    at: {x: 3, y: -15}
    wells:
      c1: {template: well, batch: first, crew: crew2, cost: 3000000, water_demand: 56000, frac_time: 0.9, flowback: {scale: 2400}, production: {oil: {scale: 500}}}
      c2: {template: well, batch: first, cost: 3000000, water_demand: 54000, frac_time: 0.9, flowback: {scale: 3600}, production: {oil: {scale: 600}}}
      c3: {template: well, batch: first, cost: 4000000, water_demand: 52000, frac_time: 1.2, flowback: {scale: 2100}, production: {oil: {scale: 880}}}
  D:
    template: pad
    at: {x: -8, y: -7}
    wells:
      d1: {template: well, batch: first, cost: 3500000, water_demand: 41000, frac_time: 1.2, flowback: {scale: 3400}, production: {oil: {scale: 670}}}
      d2: {template: well, batch: first, cost: 3500000, water_demand: 52000, frac_time: 0.6, flowback: {scale: 2300}, production: {oil: {scale: 800}}}
      d3: {template: well, required: false, cost: 4000000, water_demand: 40000, frac_time: 0.6, flowback: {scale: 2900}, production: {oil: {scale: 670}}}

arcs:
  - {from: river, to: pit}
  - {from: old_wells, to: [pond, injection, far_injection]}
  - {from: pond, to: injection}
  - {from: pit, to: "*.fresh", mode: hose}
  - {from: pond, to: "*.impaired", mode: hose}
  - {from: "*.flowback", to: [pond, injection, far_injection], mode: truck}

scenarios:
  falling_price:
    description: Oil loses a quarter of its price
    set:
      products.oil.price: [480, 474, 468, 462, 456, 450, 444, 438, 432, 426, 420, 414, 408, 402, 396, 390, 384, 378, 372, 366, 360, 354]
      beyond.prices.oil: 350
  slow_moves:
    description: The first crew moves slowly, and the second at a higher cost
    set: {crews.crew1.move_time: 2, crews.crew2.move_cost: 450000}
  tight_water:
    description: The river gives less, and the near injection well takes half as much
    set: {nodes.river.capacity: 38000, nodes.injection.capacity: 4000}
  holiday:
    description: The first crew is away in weeks 13 to 15
    set:
      crews.crew1.available: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1]
