# A call under stochastic variance that often touches 0.
#
# Expect price = 4.403384 +- 0.01  (by quadrature of the characteristic function)
# Expect a warning: step bias
model: |
  S, V ~ heston(grid(1, 16), 100, 0, 0.04, 0.5, 0.04, 1, -0.9)
  price = european(S, 100)
estimate: [price]
replications: 4e5
