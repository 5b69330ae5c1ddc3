# The synthetic oil field with three more scenarios, for the benchmarks.
include: modern.yaml

scenarios:
  half_pond:
    description: The recycling pond is half as large
    set: {nodes.recycling_pond.capacity: 500 kbbl, nodes.recycling_pond.initial_level: 200 kbbl}
  third_crew:
    description: A third crew, like the other two
    set: {crews.crew3: {template: crew}}
  dear_water:
    description: Fresh and brackish water cost twice as much, and oil falls from 75 to 55 USD/bbl
    set:
      nodes.fresh_wells.cost: 1.50 USD/bbl
      nodes.brackish_wells.cost: 0.90 USD/bbl
      beyond.prices.oil: 55 USD/bbl
      products.oil.price: [
        470, 466, 463, 460, 456, 452, 449, 446, 442, 438, 435, 432, 428, 424, 421, 418, 414, 410,
        407, 404, 400, 396, 393, 390, 386, 382, 379, 376, 372, 368, 365, 362, 358, 354, 351, 348]
