# A call under local volatility, controlled by the same call on a geometric Brownian motion that the
# same shocks drive.
#
# Expect price = 7.968853 +- 0.005  (exact for this volatility; the slack is for Euler's steps)
# Expect price.variance_ratio > 200
params: {spot: 100, strike: 100, typical: 0.2, steps: 32}
model: |
  W ~ brownian(grid(1, steps))
  dW = increments(W)
  S = spot
  for i in 1:steps {
      vol = 2 / sqrt(S)
      S *= exp(vol * dW[i] - vol^2 / 2 / steps)
  }
  price = max(S - strike, 0)
  plain = max(spot * exp(typical * last(W) - typical^2 / 2) - strike, 0)
estimate: [price]
controls:
  plain: black_scholes(spot, strike, 0, typical, 1)
replications: 2e5
