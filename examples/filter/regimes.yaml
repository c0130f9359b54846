# Monthly claim counts in a calm or a stormy regime, by the rejection filter. With two states the
# forward recursion gives the exact answers.
# Expect stormy = 0.975342
# Expect filtered(stormy)[7] = 0.294792
# Expect log_likelihood = -35.182958
params:
  claims: [1, 0, 2, 1, 0, 1, 3, 5, 4, 6, 3, 1, 0, 2, 1, 0, 1, 4, 2, 5]
model: |
  stormy = 0
  for month in 1:len(claims) {
    stormy ~ bernoulli(where(stormy, 0.8, 0.1))
    observe claims[month] ~ poisson(where(stormy, 4, 1))
  }
estimate: [stormy]
filter: {method: rejection, particles: 2000, filters: 16}
