# The integral of x^2 times the normal density over [-5, 5], by normal and by uniform draws.
#
# Expect by_normal = 0.9999846  (by parts)
# Expect by_uniform = 0.9999846  (by parts)
model: |
  X ~ normal()
  U ~ uniform(-5, 5)
  by_normal = X^2 * (abs(X) < 5)
  by_uniform = 10 * U^2 * pdf(normal(), U)
estimate: [by_normal, by_uniform]
replications: 2e5
