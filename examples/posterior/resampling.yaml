# How many claims made up a total that was reported as 6? The number of draws is itself random, which
# no random walk can follow, so whole runs of the model are weighted and resampled.
#
# Expect N = 4.4782  (by quadrature)
model: |
  N ~ poisson(3)
  total = 0
  for k in 1:N { X ~ exponential(scale=1); total += X }
  observe 6 ~ normal(total, 0.5)
estimate: [N]
posterior: {sampler: sir, candidates: 50}
