# An arithmetic Asian call: it pays on the average price over 64 dates in one year.
#
# Expect price = 5.83685  (by quadrature, date by date)
# Expect price.stderr < 0.0027
params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  S ~ gbm(grid(1, 64), spot, rate, vol)
  price = exp(-rate) * max(mean(S) - strike, 0)
estimate: [price]
replications: 1e7
seed: 42
