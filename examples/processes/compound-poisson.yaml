# The chance that a year's claims exceed 6.
#
# Expect over = 0.1171915  (a Poisson mixture of gamma tails)
model: |
  total ~ compound_poisson([1], 3, exponential(scale=1))
  over = last(total) > 6
estimate: [over]
replications: 2e5
