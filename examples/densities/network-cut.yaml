# The project of network-scale.yaml, with a figure from the same talk. Every path takes exactly one
# of the activities 10 and 11, so shifting both shifts the project.
#
# Expect integrated_variance(X).value = 2.43e-5 +- 3%
params: {shape: 3}
model: |
  Y[1:11] ~ weibull(shape, 1)
  a = max(Y[1] + Y[4], Y[2] + Y[5])
  b = max(a + Y[8], max(Y[2] + Y[6], Y[3] + Y[7]) + Y[9])
  X = max(a + Y[10], b + Y[11])
density:
  of: X
  at: {from: 3.093, to: 5.199, points: 201}
  method: lr
  shift: ["Y[10]", "Y[11]"]
replications: 1e6
