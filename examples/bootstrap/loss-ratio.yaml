# The loss ratio of sixty contracts, with three intervals, its bias and the jackknife.
# The claims are SciPy's, from 500,000 resamples.
# Expect ratio.value = 0.8075231 +- 1e-7
# Expect ratio.stderr = 0.06173 +- 1%
# Expect ratio.low = 0.6924 +- 0.003
# Expect ratio.high = 0.9344 +- 0.003
# Expect ratio.bias = -0.0007 +- 0.0003
data: {book: contracts.csv}
model: |
  ratio = sum(book.claims) / sum(book.premium)
estimate: [ratio]
bootstrap:
  resample: book
  intervals: [bca, percentile, studentized]
  bias: improved
  jackknife: true
replications: 5e4
