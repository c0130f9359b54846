# A call on a price that moves by jumps alone.
#
# Expect price = 8.04405  (by quadrature over the gamma clock)
model: |
  S ~ variance_gamma([1], 100, 0.05, 0.12, 0.2, -0.14)
  price = exp(-0.05) * european(S, 100)
estimate: [price]
replications: 2e5
