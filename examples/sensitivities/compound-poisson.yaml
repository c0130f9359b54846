# The chance that a year's claims pass 6. The scores add up over a random number of claims.
# The values come from the series of gamma tails.
# Expect d(over,intensity) = 0.0831515
# Expect d(over,decay) = -0.331291
params: {intensity: 3, decay: 1}
model: |
  N ~ poisson(intensity)
  total = 0
  for i in 1:N { claim ~ exponential(rate=decay); total += claim }
  over = total > 6
estimate: [over]
sensitivities: {wrt: [intensity, decay], method: lr}
replications: 5e5
