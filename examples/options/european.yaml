# A call and a digital call, beside the closed form.
#
# Expect call = 10.45058  (Black-Scholes)
# Expect binary = 0.5323248  (exp(-rate) N(d2))
# Expect miss = 0  (the two agree)
# Expect miss.stderr < 0.035
model: |
  S ~ gbm([1], 100, 0.05, 0.2)
  call = exp(-0.05) * european(S, 100)
  binary = exp(-0.05) * digital(S, 100)
  exact = black_scholes(100, 100, 0.05, 0.2, 1)
  miss = call - exact
estimate: [call, binary, miss]
replications: 2e5
