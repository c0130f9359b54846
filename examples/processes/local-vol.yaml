# With a volatility of 20 / s, the price is a Brownian motion.
#
# Expect price = 7.978846 +- 0.01  (Bachelier's formula)
# Expect a warning: step bias
model: |
  S ~ local_vol(grid(1, 32), 100, 0, (t, s) -> min(20 / s, 2))
  price = european(S, 100)
estimate: [price]
replications: 2e5
