# Jumps of any law: here each takes a uniform share of the price, leaving exp(J).
#
# Expect forward = 105.1271  (spot * exp(drift))
# Expect square = 12295.73  (by the compound Poisson moment formula)
model: |
  def crash() { U ~ uniform(0.5, 1); return log(U) }
  S ~ jump_diffusion([1], 100, 0.05, 0.2, 0.8, crash, 0.75)
  forward = last(S)
  square = forward^2
estimate: [forward, square]
replications: 2e5
