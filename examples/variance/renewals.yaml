# Indirect estimation. By Wald's identity, the mean number of renewals up to a time follows from the
# mean overshoot past it, which varies far less than their count.
#
# Expect count = 24.75  (the renewal function is t / 2 - 1 / 4 + exp(-2 t) / 4)
# Expect indirect = 24.75
# Expect count.stderr > 0.01
# Expect indirect.stderr < 0.0025
params: {horizon: 50}
model: |
  time = 0; count = -1
  while time <= horizon {
      gap ~ gamma(2, rate=1)
      time += gap; count += 1
  }
  overshoot = time - horizon
estimate: [count]
derive:
  indirect: (horizon + overshoot) / 2 - 1
replications: 1e5
