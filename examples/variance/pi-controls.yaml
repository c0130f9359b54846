# Pi from the share of the unit square within a circle, with three controls made from the sum of the
# coordinates. Each scenario switches some of them on. The third is useless alone, but not in company.
#
# Expect Z = 3.14159265359
# Expect Z.variance_ratio = [1.376, 4.132, 1.001, 4.505, 1.613, 5.525, 5.714] +- 1.5%  (by geometry)
params: {used: [1, 1, 1]}
model: |
  U[1:2] ~ uniform()
  Z = 4 * (sum(U^2) <= 1)
  s = sum(U)
  d = sqrt(2) - 1
  W = used * [s <= 1, s >= sqrt(2), (s - 1) * (s > 1 and s < sqrt(2))]
  known_means = used * [1 / 2, (1 - d)^2 / 2, d^2 / 2 - d^3 / 3]
estimate: [Z]
controls: {W: known_means}
sweep:
  used: [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]]
replications: 1e6
