# The tail of a portfolio of 1,000 like loans under a one-factor Gaussian copula. Shifting the
# common factor makes bad years common, and stratifying it spreads them evenly.
#
# Expect quantile(defaults) = [76, 147, 231]  (by quadrature over the factor)
# Expect shortfall(defaults) = [106.43198, 183.26286, 270.59319]  (likewise)
# Expect quantile(defaults).stderr < 0.6
# Expect shortfall(defaults).stderr < 0.08
params: {loans: 1000, chance: 0.01, correlation: 0.2}
model: |
  stress ~ normal(0, 1)
  barrier = quantile(normal(0, 1), chance)
  p = cdf(normal(0, 1), (barrier + sqrt(correlation) * stress) / sqrt(1 - correlation))
  defaults ~ binomial(loans, p)
quantiles: {of: defaults, levels: [0.99, 0.999, 0.9999]}
importance: {stress: {tilt: 3}}
sampling: {stratify: {draw: stress, strata: 64}}
replications: 3e5
