# The mean square of a Brownian path on 1,024 points. Its values at 16 of them decide nearly all of
# it, so the costly bridges between those are drawn seldom, and reused.
#
# Expect Z = 0.50048828125  (the mean of the times)
# Expect Z.variance_ratio > 0.8  (a copy is worth nearly a whole replication)
# Expect a note: The pilot chose
params: {pieces: 16, steps: 64}
model: |
  t = grid(1 / pieces, steps)
  s = grid(1, steps)
  for i in 1:pieces {
      bridge ~ brownian_bridge(t, 0, 0)
      own[i] = mean(bridge^2); left[i] = mean(bridge * (1 - s)); right[i] = mean(bridge * s)
  }

  B ~ brownian(grid(1, pieces))
  A = B - increments(B)             # a piece of the path is A (1 - s) + B s + bridge
  line = A^2 * mean((1 - s)^2) + 2 * A * B * mean(s * (1 - s)) + B^2 * mean(s^2)
  Z = mean(line + 2 * (A * left + B * right) + own)
estimate: [Z]
sampling:
  split: {reuse: [bridge], copies: auto}
replications: 1e6
