# Two densities are known up to their constants: q1 = exp(-x^2 / 2) and q2 = exp(-x^4). Draws from
# the first, weighted by q2 / q1, give log(Z2 / Z1) and any mean under the second.
#
# Expect log_likelihood = -0.3240632  (the log of Gamma(1/4) / (2 sqrt(2 pi)))
# Expect fourth = 0.25
model: |
  X ~ normal()
  factor -X^4 + X^2 / 2
  fourth = X^4
estimate: [fourth]
replications: 1e6
