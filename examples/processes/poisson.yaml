# The third event comes by time 1 exactly when three have been counted.
#
# Expect by_count = 0.3233236  (1 - 5 exp(-2))
# Expect by_time = 0.3233236  (1 - 5 exp(-2))
model: |
  N ~ poisson_process([1], 2)
  arrivals ~ poisson_arrivals(3, 2)
  by_count = N[1] >= 3
  by_time = arrivals[3] <= 1
estimate: [by_count, by_time]
replications: 2e5
