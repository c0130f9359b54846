# Barrier calls that are watched all the time. Bridges between the dates leave no step bias.
#
# Expect knock_out = 8.665472  (by the method of images)
# Expect knock_in = 1.785112  (Black-Scholes less that)
model: |
  t = grid(1, 4)
  S ~ gbm(t, 100, 0.05, 0.2)
  call = exp(-0.05) * european(S, 100)
  knock_out = continuous_barrier(call, t, S, 100, 0.2, 90, "down-and-out")
  knock_in = continuous_barrier(call, t, S, 100, 0.2, 90, "down-and-in")
estimate: [knock_out, knock_in]
replications: 2e5
