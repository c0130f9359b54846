# Which of 24 predictors belong in a regression? There are 17 million subsets, judged here by AIC.
# The data are made up from sines, and only predictors 3, 7, 12 and 20 matter.
model: |
  n = 80
  for j in 1:24 { X[j] = sin(j * range(n)^2 + j^2) }
  y = 2 * X[3] - X[7] + 0.8 * X[12] + 0.5 * X[20] + 0.3 * sin(100 * range(n)^2)
  size = sum(keep)
  aic = n * log(subset_rss(X, y, keep) / n) + 2 * (size + 2)
fit:
  over: {keep: {binary: 24}}
  minimize: aic
  method: local
estimate: size
# Expect keep[3].value = 1
# Expect keep[7].value = 1
# Expect keep[12].value = 1
# Expect keep[20].value = 1
# Expect size.value < 10     (AIC lets a few idle predictors in)
