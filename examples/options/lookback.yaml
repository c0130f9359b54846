# The right to buy at the lowest price of the year.
#
# Expect price = 17.2168  (by quadrature of the minimum's law)
model: |
  t = grid(1, 4)
  S ~ gbm(t, 100, 0.05, 0.2)
  payoff ~ continuous_lookback(t, S, 100, 0.2)
  price = exp(-0.05) * payoff
estimate: [price]
replications: 2e5
