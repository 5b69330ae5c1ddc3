# The synthetic oil field, with forecasts that may be wrong, for `shalewater stress` and `hedge`.
# The spreads are illustrative, and not fitted to data.
include: modern.yaml

uncertainty:
  oil price:
    {path: products.oil.price, distribution: lognormal, sd: 0.2, persistence: 0.97}
  gas price:
    {path: gas_price, distribution: lognormal, sd: 0.35, persistence: 0.95}
  flowback:
    {path: nodes.*.wells.*.flowback, distribution: triangular, low: 0.7, high: 1.5}
  dry season: # for some weeks on end, the water wells give a third of their rate
    {path: nodes.*_wells.capacity, distribution: discrete, values: [0.33, 1], weights: [1, 3], persistence: 0.95}
