# A ten-year bond. The rate's integral is exact, so one step is enough.
#
# Expect price = 0.5954444  (Vasicek's bond formula)
model: |
  r, integral ~ vasicek([10], 0.03, 0.4, 0.06, 0.02)
  price = bond(integral)
estimate: [price]
replications: 2e5
