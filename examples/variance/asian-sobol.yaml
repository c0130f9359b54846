# Methods multiply: Sobol points, a Brownian bridge, and the geometric average as a control.
#
# Expect price = 5.83685 +- 0.00005  (by quadrature, date by date)
# Expect price.variance_ratio > 10000
params: {spot: 100, strike: 100, rate: 0.05, vol: 0.2}
model: |
  t = grid(1, 64)
  S ~ gbm(t, spot, rate, vol)
  price = exp(-rate) * max(mean(S) - strike, 0)
  geometric = exp(-rate) * max(exp(mean(log(S))) - strike, 0)
estimate: [price]
sampling: {points: sobol, paths: bridge}
controls:
  geometric: geometric_asian_price(t, spot, strike, rate, vol)
replications: 2^20
