# A price with square-root volatility, which can be absorbed at 0.
#
# Expect forward = 100  (S is a martingale)
# Expect dead = 0.06217652  (Feller's exp(-2 spot / (vol^2 t)))
model: |
  S ~ cev(grid(2, 4), 100, 0, 6, 1)
  forward = last(S)
  dead = forward == 0
estimate: [forward, dead]
replications: 2e5
