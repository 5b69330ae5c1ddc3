# The Marcellus study, with reverse osmosis offered on each pad. Its figures are illustrative.
include: ../../superstructures/marcellus.yaml
name: Marcellus with reverse osmosis
sites:
  pad:
    nodes:
      ro:
        type: reverse_osmosis
        recovery: 0.5
        rejection: 0.995
        max_feed_tds: 45000
        skid_capacity: 2000
        max_skids: 3
        cost: 1.5
        eco_cost: 0.4
        lease_cost: 300
        install_cost: 1500
arcs:
  - {from: "*_pretreatment.desalination", to: "*_ro", pairs: same}
  - {from: "*_ro.permeate", to: river}
  - {from: "*_ro.concentrate", to: "*_mee_mvr", pairs: same}
