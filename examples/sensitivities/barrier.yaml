# A down-and-out call, watched continuously. Its payoff jumps at the barrier, where a pathwise vega
# would be wrong; the engine sees that. The values are Merton's closed form.
# Expect d(price,spot) = 0.830169
# Expect d(price,vol) = 11.2814
# Expect d(price,vol).stderr < 1
params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  S ~ gbm([1], spot, rate, vol)
  depth ~ bridge_max(-log(spot), -log(S[1]), vol^2)
  price = exp(-rate) * (exp(-depth) > 90) * european(S, strike)
estimate: [price]
sensitivities: {wrt: [spot, vol]}
replications: 2e6
