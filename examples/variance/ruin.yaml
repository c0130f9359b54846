# An insurer's chance of ever being ruined. Under Lundberg's tilt ruin is certain, so the loop ends,
# and the weight alone carries the probability.
#
# Expect ruined = 3.851832e-08  (exp(-R reserve) / premium, with R = 1 - 1 / premium)
# Expect ruined.rel_stderr < 0.002
params: {reserve: 50, premium: 1.5}
model: |
  R = 1 - 1 / premium
  loss = 0
  while loss <= reserve {
      claim ~ exponential(rate=1)
      gap ~ exponential(rate=1)
      loss += claim - premium * gap
  }
  ruined = 1
estimate: [ruined]
importance:
  claim: {tilt: R}
  gap: {tilt: -premium * R}
replications: 1e5
