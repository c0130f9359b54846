# A call under a rising rate, and a volatility that is given quarter by quarter.
#
# Expect price = 11.99903  (Black-Scholes at the mean rate and variance)
model: |
  S ~ gbm(grid(1, 4), 100, t -> 0.04 + 0.02 * t, [0.3, 0.25, 0.2, 0.2])
  price = exp(-0.05) * european(S, 100)
estimate: [price]
replications: 2e5
