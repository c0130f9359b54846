# Are the lifetimes exponential? Each resample is drawn from the fitted law and fitted again, so the
# p-value of Kolmogorov's distance allows for the fitting. The one claimed is NumPy's.
# Expect life.stderr = 155.90 +- 1%  (the mean over the root of 54)
# Expect distance.value = 0.191935 +- 1e-6
# Expect p_value(distance).value = 0.0025 +- 0.0008
data: {parts: lifetimes.csv}
model: |
  n = len(parts.hours)
  life = mean(parts.hours)
  u = cdf(exponential(scale=life), sort(parts.hours))
  distance = max(abs(u - (range(n) - 0.5) / n)) + 0.5 / n
estimate: [life, distance]
bootstrap:
  resample: parts
  scheme: parametric
  draw: {hours: exponential(scale=life)}
  test: {of: distance, tail: upper}
replications: 1e5
