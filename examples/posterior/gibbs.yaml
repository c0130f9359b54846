# The mean and precision of a normal sample, each drawn in turn from its law given the other.
#
# Expect mu = 10.0695  (by quadrature)
# Expect tau = 0.27822
# Expect acceptance(tau).value = 1 +- 0
params: {y: [8.4, 7.4, 9.5, 10.8, 12.3, 10.2, 8.9, 8.4, 11.5, 13.3]}
model: |
  mu ~ normal(0, 100)
  tau ~ gamma(0.01, rate=0.01)
  observe y ~ normal(mu, 1 / sqrt(tau))
  precision = 1 / 100^2 + len(y) * tau      # of mu, for its conditional
estimate: [mu, tau]
posterior:
  sampler: gibbs
  warmup: 100
  draws: 1000
  conditionals:
    mu: normal(tau * sum(y) / precision, 1 / sqrt(precision))
    tau: gamma(0.01 + len(y) / 2, rate=0.01 + sum((y - mu)^2) / 2)
