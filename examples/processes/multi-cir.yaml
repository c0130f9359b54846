# A bond under a rate with a fast and a slow factor.
#
# Expect price = 0.9298406 +- 1e-5  (the product of two CIR bond formulas)
# Expect a warning: step bias
model: |
  t = grid(2, 24)
  r ~ multi_cir(t, [0.02, 0.01], [1, 0.1], [0.03, 0.02], [0.2, 0.1])
  price = bond(path_integral(t, r, 0.03))
estimate: [price]
replications: 1e5
