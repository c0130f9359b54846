# The same fit without mean reversion.
#
# Expect price = 0.7408182  (exp of minus the area under the curve)
model: |
  r, integral ~ ho_lee([5, 10], t -> 0.02 + 0.002 * t, 0.01)
  price = bond(integral)
estimate: [price]
replications: 2e5
