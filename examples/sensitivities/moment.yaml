# E X^3 = 6 / rate^3 for an exponential law. Try `method: ipa` and `lr` too, and
# `independent: true` to see what common random numbers save.
# Expect d(cube,rate) = -1.125
params: {rate: 2}
model: |
  X ~ exponential(rate=rate)
  cube = X^3
estimate: [cube]
sensitivities: {wrt: [rate], method: fd}
replications: 1e6
