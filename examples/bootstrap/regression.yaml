# How claims grow with the premium. The premiums stay as they are, and the residuals are resampled.
# The exact bootstrap variance is that of least squares, with the mean squared residual.
# Expect slope.value = 1.010616 +- 1e-5
# Expect slope.stderr = 0.13447 +- 1%
# Expect p_value(slope).value < 1e-4
data: {book: contracts.csv}
model: |
  b = least_squares([1, book.premium], book.claims)
  slope = b[2]
estimate: [slope]
bootstrap:
  resample: book
  scheme: residuals
  fitted: {claims: "b[1] + slope * book.premium"}
  test: {tail: upper, fitted: {claims: mean(book.claims)}}   # the null: premiums tell nothing
replications: 1e5
