# Heston's first derivatives in one reverse sweep, against Lewis's integral for the price. The
# allowances are for the step bias.
# Expect d(price,spot) = 0.62396 +- 0.012
# Expect d(price,v0) = 47.435 +- 0.95
# Expect d(price,level) = 49.306 +- 0.99
# Expect d(price,vol_of_var) = -2.6306 +- 0.053
# Expect d(price,vol_of_var).stderr < 0.1
# Expect a warning: step bias
params: {spot: 100, v0: 0.05, speed: 1.5, level: 0.04, vol_of_var: 0.5, rho: -0.6}
model: |
  S ~ heston(grid(1, 32), spot, 0, v0, speed, level, vol_of_var, rho)
  price = european(S, 100)
estimate: [price]
sensitivities: {wrt: [spot, v0, level, vol_of_var]}
replications: 1e5
