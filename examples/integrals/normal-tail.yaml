# P(Z > 3), by counting and by weighted draws around 3.
#
# Expect counted = 0.001349898  (the normal tail)
# Expect weighted = 0.001349898  (the normal tail)
# Expect counted.stderr < 4e-5
# Expect weighted.stderr < 2.6e-6
model: |
  Z ~ normal()
  Y ~ normal(3, 1)
  counted = Z > 3
  weighted = (Y > 3) * pdf(normal(), Y) / pdf(normal(3, 1), Y)
estimate: [counted, weighted]
replications: 1e6
