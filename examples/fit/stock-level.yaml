# How many spares to stock, when each costs 2 and each that is missing costs 10. The best level is
# the quantile of the demand at 0.8. The cost is then found on fresh random numbers.
#
# Expect stock = 171.1612
# Expect cost = 457.1235
# Expect runs_out = 0.2
params: {stock: 10}
model: |
  demand ~ gamma(3, scale=40)
  cost = 2 * stock + 10 * max(demand - stock, 0)
  runs_out = demand > stock
estimate: [runs_out]
fit:
  over: {stock: [0, inf]}
  minimize: cost
replications: 2e5
