# A grid of 32 by 32 strata. Only the cells that the circle crosses have any variance, and the pilot
# sends most of the replications to them.
#
# Expect Z = 3.14159265359
# Expect Z.variance_ratio > 200
model: |
  U[1:2] ~ uniform()
  Z = 4 * (sum(U^2) <= 1)
estimate: [Z]
sampling:
  stratify: {draw: U, strata: 32, allocation: optimal}
replications: 1e6
