# YPF's wells of 2021 in Vaca Muerta, read from the published tables, which are not in this project.
# Only the wells are real. The water network, prices, costs and ready dates are assumed.
format: 1
name: "Vaca Muerta, 2021: YPF"
horizon: {periods: 78, step: week, start: 2020-11-02}
discount_rate: 10 %
gas_price: 0.1
products:
  oil: {price: 380, cost: 45}
beyond: {water_cost: 11}
schedule: {require_all_wells: true}

tables:
  wells:
    table: ../../../shared/vaca_muerta/wells.csv
    where:
      operator: YPF
      crew_days: {blank: false}
      frac_start: {from: 2021-01-01, to: 2021-12-31}
    read:
      well: well_id
      latitude: latitude
      longitude: longitude
      water_demand: water_m3
      frac_time: crew_days
      earliest: {column: frac_start, first_in: pad, offset: -6 weeks}
    template: well
    pads: {type: wellpad, royalty: 12 %, water_timing: spread, friction_reducer: {base: 0.5}}
  profiles:
    table: ../../../shared/vaca_muerta/monthly.csv
    read: {well: well_id, production.oil: oil_bbl, gas: gas_mscf, flowback: water_bbl}

templates:
  well: {batch: all, cost: 9000000, delay: 2 weeks}
  crew: {move_cost: 150000, standby_cost: 50000}
crews: {crew1: {template: crew}, crew2: {template: crew}, crew3: {template: crew}}

sites:
  hub:
    nodes:
      river: {type: source, cost: 1, capacity: 9000 m3/day}
      pit: {type: storage, capacity: 120000, initial_level: 120000, end: initial}
      pond: {type: storage, capacity: 40000, cost: 1.2}
      injection: {type: disposal, cost: 8, capacity: 1500 m3/day}
    arcs:
      - {from: river, to: pit, cost: 0.4}
      - {from: pond, to: injection}
nodes:
  hub1: {site: hub, at: {latitude: -38.3631, longitude: -68.6844}}
  hub2: {site: hub, at: {latitude: -38.2459, longitude: -68.6156}}
  far_injection: {type: disposal, cost: 25}

road_factor: 1.3
transport: {hose: {cost: 0.04}, truck: {cost: 0.25}}
arcs:
  - {from: hub*_pit, to: "*.fresh", mode: hose}
  - {from: hub*_pond, to: "*.impaired", mode: hose}
  - {from: "*.flowback", to: [hub*_pond, hub*_injection], mode: truck}
  - {from: "*.flowback", to: far_injection}

scenarios:
  history:
    description: Each pad starts in the week in which it really did
    set:
      tables.wells.read.start: {column: frac_start, first_in: pad}
  published_prices:
    description: West Texas Intermediate by the week, and Henry Hub by the month
    set:
      products.oil.price:
        {table: ../../../shared/vaca_muerta/wti_weekly.csv, column: Price, unit: USD/bbl}
      gas_price:
        {table: ../../../shared/vaca_muerta/henry_hub_monthly.csv, column: Price, unit: USD/MMBtu}
