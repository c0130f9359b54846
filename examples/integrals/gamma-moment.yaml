# The integral of x times a gamma density over [0, 5], by gamma and by uniform draws.
#
# Expect by_gamma = 0.4997503  (by parts)
# Expect by_uniform = 0.4997503  (by parts)
model: |
  density = gamma(1, rate=2)
  X ~ density
  U ~ uniform(0, 5)
  by_gamma = X * (X < 5)
  by_uniform = 5 * U * pdf(density, U)
estimate: [by_gamma, by_uniform]
replications: 2e5
