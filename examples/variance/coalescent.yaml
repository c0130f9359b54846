# The chance of a genetic sample with two types. Hardly any history run forwards ends in the sample,
# so each is drawn backwards from it, with a step's chance in proportion to its forward chance, until
# one ancestor is left. The weights then average to the likelihood.
#
# Expect log_likelihood = -2.2775115  (the count of a type is beta-binomial(theta, theta))
params: {sample: [4, 2], theta: 0.5}
model: |
  a = sample[1]; b = sample[2]
  while a + b > 1 {
      n = a + b
      # The last event: a lineage of either type split, or one mutated into either type.
      forward = [max(a - 1, 0), max(b - 1, 0),
                 (a > 0) * theta * (b + 1) / n, (b > 0) * theta * (a + 1) / n] / (n - 1 + theta)
      event ~ categorical(forward / sum(forward))
      factor log(sum(forward))
      a += [-1, 0, -1, 1][event]
      b += [0, -1, 1, -1][event]
  }
  factor log(1 / 2)                 # the ancestor's type
estimate: [a]                       # the chance that the ancestor had the first type
replications: 2e5
