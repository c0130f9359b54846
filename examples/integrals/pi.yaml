# The share of a square that its disc covers.
#
# Expect area = 3.141593  (pi)
# Expect area.stderr = 0.001642 +- 1%  (sqrt(pi (4 - pi) / n))
model: |
  X[1:2] ~ uniform(-1, 1)
  area = 4 * (sum(X^2) <= 1)
estimate: [area]
replications: 1e6
