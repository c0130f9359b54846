# Delta, vega and rho of an Asian call. The geometric one beside it has a closed form.
# Expect d(geometric,spot) = 0.583925
# Expect d(geometric,vol) = 20.7968
# Expect d(geometric,rate) = 25.1793
params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  S ~ gbm(grid(1, 16), spot, rate, vol)
  price = exp(-rate) * asian(S, strike)
  geometric = exp(-rate) * geometric_asian(S, strike)
estimate: [price, geometric]
sensitivities: {wrt: [spot, vol, rate]}
sampling: {points: sobol}
replications: 2^16
