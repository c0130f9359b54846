# The density of a sum of n Lomax claims, given all but the last. Try --set n=4, 6 or 8.
#
# Expect density(S) = [0.3273643, 0.1026, 0.0205108, 0.0035105]  (by numerical convolution)
params: {n: 2}
model: |
  Y[1:n] ~ lomax(1.5)
  S = sum(Y)
  rest = sum(Y[1:n - 1])
density:
  of: S
  at: [1, 3, 7, 15]
  method: conditional
  cdf: cdf(lomax(1.5), x - rest)
replications: 1e6
