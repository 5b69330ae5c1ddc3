# A synthetic oil field like those of the Permian Basin: 36 wells on 8 pads, in 11 zipper fracs.
# Five leases produce already. No figure is a real operator's. The tables are in modern/*.csv.
#
# Early oil is worth more, but two crews pump far more water than the field's sources give, and the
# new wells return more than its injection wells may take. The rest goes to a midstream firm, or by
# truck at several times the price. So a good schedule times its jobs to use what flows back. The
# old waterflood `mesquite` lifts 30 barrels of water for one of oil, and is better shut in than trucked.
#
#   shalewater solve superstructures/modern.yaml
#   shalewater compare superstructures/modern.yaml     against the operator's schedule, and more
#   shalewater solve superstructures/modern.yaml --scenario permit_halved     who is shut in?
format: 1
name: Synthetic Permian oil field
horizon: {periods: 36, step: week, start: 2027-01-04}
display_units: field

# Money. The plan's value is its NPV.
discount_rate: 10 %
products:
  oil: {price: {table: modern/prices.csv, column: WTI}, cost: 9 USD/bbl}
gas_price: {table: modern/prices.csv, column: Waha}

# The wells outlive the horizon by decades. This is what their oil, gas and water are worth then.
beyond:
  prices: {oil: 65 USD/bbl, gas: 2 USD/MMBtu}
  water_cost: 0.90 USD/bbl

# A crew needs a week between pads, and is paid while it moves or waits.
crews:
  crew1: {template: crew}
  crew2: {template: crew}
schedule: {require_all_wells: true}

tables:
  nodes:
    - {table: modern/pads.csv, columns: {Pad: name}}
    - table: modern/leases.csv
      columns: {Lease: name, Kind: template, Oil: oil.scale, Gas: gas.scale, Water: volume.scale}
      template: lease
  wells:
    table: modern/wells.csv
    read: # key: header
      batch: Batch
      template: Bench
      lateral_length: Lateral
      water_demand: Frac water
      frac_time: Frac time
      cost: Cost
      earliest: Ready

# Shapes by age. Each bench below, and each lease's row, gives them its first rates.
curves:
  oil: {arps: {effective_decline: 72 %, b: 1.0, terminal_decline: 7 %, life: 30 years}}
  gas: {arps: {effective_decline: 55 %, b: 1.2, terminal_decline: 7 %, life: 30 years}}
  water: {arps: {effective_decline: 78 %, b: 0.9, terminal_decline: 7 %, life: 30 years}}
  flood_oil: {arps: {effective_decline: 6 %, life: 60 years}}
  flood_water: {arps: {effective_decline: 1 %, life: 60 years}}

templates:
  crew: {move_cost: 250000, move_time: 1 week, standby_cost: 30000 USD/day}
  pad:
    type: wellpad
    water_timing: spread # a job draws its water evenly over its weeks
    friction_reducer: {base: 0.05 USD/bbl} # extra, on recycled water
  # Type curves for 10,000 ft of lateral. Plugs are drilled out in the two weeks before first flow.
  wolfcamp:
    delay: 2 weeks
    production: {oil: {curve: oil, scale: 1100 bbl/day, per: 10000 ft}}
    gas: {curve: gas, scale: 2200 Mcf/day, per: 10000 ft}
    flowback: {curve: water, scale: 4200 bbl/day, per: 10000 ft}
  bone_spring:
    delay: 2 weeks
    production: {oil: {curve: oil, scale: 950 bbl/day, per: 10000 ft}}
    gas: {curve: gas, scale: 1500 Mcf/day, per: 10000 ft}
    flowback: {curve: water, scale: 2600 bbl/day, per: 10000 ft}
  # A lease is as far down its curves as its age says. It may be shut in, and a fifth of what it
  # then holds back is produced two years later.
  lease: {type: produced_water, shut_in: {recovered: 20 %, after: 104 weeks}}
  shale_lease: {production: {oil: {curve: oil}}, gas: {curve: gas}, volume: {curve: water}}
  waterflood: {production: {oil: {curve: flood_oil}}, gas: {curve: flood_oil}, volume: {curve: flood_water}}

# The pads and the leases are in their tables.
nodes:
  fresh_wells: {type: source, cost: 0.75 USD/bbl, capacity: 30000 bbl/day, at: {x: 0 mi, y: 11 mi}}
  brackish_wells: {type: source, cost: 0.45 USD/bbl, capacity: 45000 bbl/day, at: {x: 13 mi, y: 0 mi}}
  hauled_water: {type: source, cost: 2.75 USD/bbl, at: {x: 6 mi, y: 5 mi}} # delivered to the pit
  supply_pit: {type: storage, capacity: 750 kbbl, initial_level: 500 kbbl, end: initial, at: {x: 6 mi, y: 5 mi}}
  neighbour: # another operator, who pays for any brine that we take
    {type: produced_water, volume: 15000 bbl/day, optional: true, price: 0.15 USD/bbl, at: {x: 10 mi, y: 8 mi}}
  # Produced water is treated as it enters the pond. Both stores must end as they began.
  recycling_pond:
    {type: storage, capacity: 1000 kbbl, initial_level: 400 kbbl, end: initial, cost: 0.25 USD/bbl, at: {x: 7 mi, y: 6 mi}}
  gathering: {type: junction, at: {x: 7 mi, y: 7 mi}}
  swd_north: {type: disposal, cost: 0.45 USD/bbl, capacity: 45000 bbl/day, at: {x: 6 mi, y: 13 mi}}
  swd_south: {type: disposal, cost: 0.55 USD/bbl, capacity: 40000 bbl/day, at: {x: 6 mi, y: 0 mi}}
  midstream: {type: disposal, cost: 0.70 USD/bbl, capacity: 25000 bbl/day, at: {x: 9 mi, y: 7 mi}}
  commercial_swd: {type: disposal, cost: 0.85 USD/bbl, at: {x: 24 mi, y: 9 mi}}

transport:
  pipe: {cost: 0.01 USD/bbl/mi}
  hose:
    {type: layflat, capacity: 60000 bbl/day, lease_cost: 4000 USD/mi/month, install_cost: 0.75 USD/ft, cost: 0.01 USD/bbl/mi}
  truck: {cost: 0.09 USD/bbl/mi}

arcs:
  - {from: [fresh_wells, brackish_wells], to: supply_pit, mode: pipe}
  - {from: hauled_water, to: supply_pit}
  - {from: supply_pit, to: "*.fresh", mode: hose}
  - {from: supply_pit, to: "*.fresh", mode: truck}
  - {from: [ibis, javelina, kestrel, lynx, mesquite, "*.flowback"], to: gathering, mode: pipe}
  - {from: gathering, to: [recycling_pond, swd_north, swd_south, midstream], mode: pipe}
  - {from: recycling_pond, to: "*.impaired", mode: hose}
  - {from: recycling_pond, to: "*.impaired", mode: truck}
  - {from: neighbour, to: recycling_pond, mode: pipe}
  - {from: gathering, to: commercial_swd, mode: truck}

rules:
  take_or_pay: # settled each quarter
    {type: limit, series: disposed, nodes: [midstream], at_least: 12000 bbl/day, window: 3 months, shortfall_fee: 0.40 USD/bbl}
  seismic_permit: {type: limit, series: disposed, nodes: [swd_*], at_most: 70000 bbl/day}

scenarios:
  as_planned:
    description: The operator's schedule, with both crews working through the pads without a pause
    set: {tables.wells.read.start: Planned start, tables.wells.read.crew: Planned crew}
  no_hoses: {description: Trucks bring the frac water, set: {transport.hose.max_lines: 0}}
  no_contract: {description: No pipe to the midstream firm and nothing owed, set: {rules.take_or_pay: null}, disable: [midstream]}
  no_neighbour: {description: The neighbour keeps its brine, disable: [neighbour]}
  permit_halved:
    description: After an earthquake, the injection permit is halved for a quarter
    set: {rules.seismic_permit.at_most: {table: modern/permit.csv, column: Permit}}
  no_permit: {description: The injection wells may run at their capacity, set: {rules.seismic_permit: null}}
