# Brownian motion whose drift and volatility are functions of time.
#
# Expect negative = 0.2484529  (normal, with mean 2 and variance 26/3)
model: |
  X ~ arithmetic_brownian([1, 2], 0, t -> t, t -> 1 + t)
  negative = last(X) < 0
estimate: [negative]
replications: 2e5
