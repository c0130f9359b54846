# A surface with a row for each time and a column for each price. This one samples (10 + 20 t) / s.
#
# Expect price = 8.304646 +- 0.02  (Bachelier's formula)
# Expect a warning: step bias
model: |
  prices = 20 + 5 * range(32)
  S ~ local_vol_grid(grid(1, 16), 100, 0, [0, 1], prices, [10 / prices, 30 / prices])
  price = european(S, 100)
estimate: [price]
replications: 1e5
