# Greeks of a call and of a digital, against the Black-Scholes formulas. The call is continuous, so
# its first derivatives are pathwise. The digital jumps, and takes likelihood ratios.
# Expect d(price,spot) = 0.636831
# Expect d(price,vol) = 37.524
# Expect d(price,rate) = 53.2325
# Expect d(price,spot,spot) = 0.018762
# Expect d(digital,spot) = 0.018762
# Expect d(digital,vol) = -0.656671
# Expect a note: d(digital,spot): by lr
params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  S ~ gbm([1], spot, rate, vol)
  price = exp(-rate) * european(S, strike)
  digital = exp(-rate) * digital(S, strike)
estimate: [price, digital]
sensitivities: {wrt: [spot, vol, rate], second: [[spot, spot]]}
replications: 1e6
