# E exp(-exp(-X) / 2) for a normal X, plainly and from the normal law
# that a tangent to the exponent gives.
#
# Expect plain = 0.5617074  (by quadrature)
# Expect weighted = 0.5617074  (by quadrature)
model: |
  g = x -> exp(-exp(-x) / 2)
  X ~ normal()
  Y ~ normal(0.5, 1)
  plain = g(X)
  weighted = g(Y) * pdf(normal(), Y) / pdf(normal(0.5, 1), Y)
estimate: [plain, weighted]
replications: 2e5
