# The length of a project of 11 activities, over its central 95%. Scaling every activity scales the
# project. The figure is from Puchhammer and L'Ecuyer, "Likelihood ratio density estimation for
# simulation models", Winter Simulation Conference 2022.
#
# Expect integrated_variance(X).value = 4.48e-6 +- 3%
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
  scale: [Y]
replications: 1e6
