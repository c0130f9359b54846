# The option to exchange one asset for another is a basket with weights 1 and -1.
#
# Expect price = 13.77678  (Margrabe's formula)
model: |
  S ~ multi_gbm([1], [100, 95], 0.05, [0.2, 0.3], [[1, 0.4], [0.4, 1]])
  price = exp(-0.05) * basket(S, [1, -1], 0)
estimate: [price]
replications: 2e5
