# The Marcellus study, with forecasts that may be wrong, for `shalewater stress` and `hedge`.
# The spreads are illustrative, and not fitted to data.
include: marcellus.yaml

uncertainty:
  gas price:
    {path: gas_price, distribution: lognormal, sd: 0.15, persistence: 0.97}
  flowback:
    {path: nodes.*.wells.*.flowback, distribution: triangular, low: 0.6, high: 1.6, draw: each}
  salinity:
    {path: nodes.*.wells.*.quality.tds, distribution: uniform, low: 0.8, high: 1.2}
