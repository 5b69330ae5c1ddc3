# A field to start from: seven oil wells on two pads, and one crew. Its figures are synthetic.
#
#   shalewater check FILE     find mistakes          shalewater units TYPE    a type's keys
#   shalewater solve FILE     make a plan            shalewater expand FILE   write it all out
#
# A number may carry a unit. Plain numbers are m3, km, mg/L and USD.
format: 1
name: My field
horizon: {periods: 20, step: week, start: 2027-01-04}
display_units: field # or metric

# The plan's value is its NPV. A price is one number, a list by period, or a column of a file.
discount_rate: 10 %
products:
  oil: {price: 68 USD/bbl, cost: 9 USD/bbl}
gas_price: 2.50 USD/MMBtu
# The wells outlive the horizon. After it, prices stay at their last and water costs this much.
beyond: {water_cost: 0.90 USD/bbl}

crews:
  crew1: {move_cost: 250000, move_time: 1 week, standby_cost: 30000 USD/day}
schedule: {require_all_wells: true}

# Type curves, for 10,000 ft of lateral.
curves:
  oil: {arps: {initial: 1000 bbl/day, effective_decline: 72 %, b: 1.0, terminal_decline: 7 %, life: 30 years}}
  gas: {arps: {initial: 2000 Mcf/day, effective_decline: 55 %, b: 1.2, terminal_decline: 7 %, life: 30 years}}
  water: {arps: {initial: 3500 bbl/day, effective_decline: 78 %, b: 0.9, terminal_decline: 7 %, life: 30 years}}

# Keys that several nodes or wells share. What is written beside `template` wins.
templates:
  pad: {type: wellpad, royalty: 25 %, water_timing: spread}
  well:
    cost: 8500000
    frac_time: 5 days
    delay: 1 week # from the end of the job to first flow
    water_demand: {amount: 450000 bbl, per: 10000 ft}
    production: {oil: {curve: oil, per: 10000 ft}}
    gas: {curve: gas, per: 10000 ft}
    flowback: {curve: water, per: 10000 ft}

nodes:
  aquifer: {type: source, cost: 0.60 USD/bbl, capacity: 50000 bbl/day, at: {x: 0, y: 0}}
  # The pit must be as full at the end as it was at the start; the pond starts and ends empty.
  pit: {type: storage, capacity: 600 kbbl, initial_level: 300 kbbl, end: initial, at: {x: 6, y: 4}}
  pond: {type: storage, capacity: 400 kbbl, cost: 0.25 USD/bbl, at: {x: 12, y: 7}}
  injection: {type: disposal, cost: 0.70 USD/bbl, capacity: 30000 bbl/day, at: {x: 24, y: 10}}
  # The wells of a pad that share a `batch` are one job: a zipper frac.
  north:
    template: pad
    at: {x: 9, y: 12}
    wells:
      n1: {template: well, batch: upper, lateral_length: 10000 ft}
      n2: {template: well, batch: upper, lateral_length: 10200 ft}
      n3: {template: well, batch: lower, lateral_length: 9800 ft}
      n4: {template: well, batch: lower, lateral_length: 7500 ft, cost: 7000000, frac_time: 4 days}
  south:
    template: pad
    at: {x: 14, y: 1}
    wells:
      s1: {template: well, batch: all, lateral_length: 12500 ft, cost: 10000000, frac_time: 6 days}
      s2: {template: well, batch: all, lateral_length: 12500 ft, cost: 10000000, frac_time: 6 days}
      s3: {template: well, batch: all, lateral_length: 10000 ft, earliest: 2027-01-18}

# The routes that water may take. An arc with a mode takes its distance from the coordinates.
transport:
  pipe: {cost: 0.01 USD/bbl/mi}
arcs:
  - {from: aquifer, to: pit, mode: pipe}
  - {from: pit, to: [north.fresh, south.fresh], mode: pipe}
  - {from: [north.flowback, south.flowback], to: [pond, injection], mode: pipe}
  - {from: pond, to: [north.impaired, south.impaired, injection], mode: pipe}

# shalewater solve FILE --scenario no_reuse
scenarios:
  no_reuse:
    description: All produced water is injected
    disable: [pond]
