# Rates fitted to a forward curve give back its bond prices.
#
# Expect price = 0.6669768  (exp of minus the area under the curve)
model: |
  forward = t -> interpolate(t, [0, 3, 10], [0.02, 0.04, 0.05])
  r, integral ~ hull_white([5, 10], forward, 0.1, 0.02)
  price = bond(integral)
estimate: [price]
replications: 2e5
