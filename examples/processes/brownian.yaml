# The time that Brownian motion spends above 0, and its variance.
#
# Expect above = 0.5  (by symmetry)
# Expect square = 1  (the variance is t)
model: |
  W ~ brownian(grid(1, 16))
  above = mean(W > 0)
  square = last(W)^2
estimate: [above, square]
replications: 2e5
