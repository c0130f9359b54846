# An Asian call struck at twice the spot, which pays in a few paths in 100 million. The search finds
# a drift that is strong at first and fades. The geometric call has a closed form to check it by.
#
# Expect geometric = 1.848848e-08
# Expect price.rel_stderr < 0.005
# Expect a note: importance:
params: {spot: 100, strike: 200, rate: 0.05, vol: 0.2}
model: |
  S ~ gbm(grid(1, 32), spot, rate, vol)
  price = exp(-rate) * max(mean(S) - strike, 0)
  geometric = exp(-rate) * max(exp(mean(log(S))) - strike, 0)
estimate: [price, geometric]
importance: {auto: price > 0}
replications: 4e5
