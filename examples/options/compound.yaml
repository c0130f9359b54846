# The right to buy a call for 8 in half a year, by nested simulation. An inner mean is unbiased,
# but max(x - 8, 0) is convex, so its noise raises the price. This bias falls as 1 / (inner paths),
# and neither more replications nor the error bar touch it.
#
# Expect with_4 = 5.439334  (by convolution and quadrature)
# Expect with_16 = 5.044075  (the same)
# Expect unbiased = 4.902294  (by quadrature)
model: |
  S ~ gbm([0.5], 100, 0.05, 0.2)
  for i in 1:16 {
    later ~ gbm([0.5], S[1], 0.05, 0.2)
    call[i] = exp(-0.025) * european(later, 100)
  }
  with_4 = exp(-0.025) * european(mean(call[1:4]), 8)
  with_16 = exp(-0.025) * european(mean(call), 8)
  unbiased = exp(-0.025) * european(black_scholes(S[1], 100, 0.05, 0.2, 0.5), 8)
estimate: [with_4, with_16, unbiased]
replications: 4e5
