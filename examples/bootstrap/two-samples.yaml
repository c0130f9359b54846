# Does the second design last longer? The interval resamples within each design, and the test from
# both together. The p-value claimed is NumPy's, from 200,000 resamples.
# Expect gain.value = 454.8595 +- 1e-6
# Expect gain.stderr = 174.62 +- 1%  (exact)
# Expect p_value(gain).value = 0.0158 +- 0.003
data: {parts: lifetimes.csv}
model: |
  def mean_of(x, chosen) { return sum(x * chosen) / sum(chosen) }
  gain = mean_of(parts.hours, parts.design == 2) - mean_of(parts.hours, parts.design == 1)
estimate: [gain]
bootstrap:
  resample: parts
  strata: design
  test: {pooled: true, tail: both}
replications: 1e5
