# Conditioning needs no key: replace a draw by its effect on average. Given U, the point lies within
# the circle with chance sqrt(1 - U^2).
#
# Expect crude = 3.14159265359
# Expect conditioned = 3.14159265359
# Expect crude.stderr = 0.001642 +- 1%  (the variance is pi (4 - pi))
# Expect conditioned.stderr = 0.0008928 +- 1%  (the variance is 32 / 3 - pi^2)
model: |
  U ~ uniform()
  V ~ uniform()
  crude = 4 * (U^2 + V^2 <= 1)
  conditioned = 4 * sqrt(1 - U^2)
estimate: [crude, conditioned]
replications: 1e6
