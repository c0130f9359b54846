# A call on a price with lognormal jumps.
#
# Expect price = 13.96388  (Merton's series)
model: |
  S ~ merton([1], 100, 0.05, 0.2, 0.8, -0.1, 0.25)
  price = exp(-0.05) * european(S, 100)
estimate: [price]
replications: 2e5
