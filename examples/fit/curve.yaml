# Nonlinear least squares: the level of a drug that is absorbed and then cleared.
#
# Expect clearance.value = 0.1011142 +- 1e-6  (by MINPACK)
# Expect clearance.stderr = 0.003375 +- 0.1%
# Expect half_life.value = 6.85509 +- 1e-4
params:
  hours: [0.5, 1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24]
  level: [5.05, 7.29, 8.61, 8.87, 7.76, 6.56, 5.38, 4.63, 3.5, 2.38, 1.36, 1.14]
  dose: 1
  clearance: 0.5
  uptake: 5
model: |
  curve = dose * (exp(-clearance * hours) - exp(-uptake * hours))
  rss = sum((level - curve)^2)
derive: {half_life: log(2) / clearance}
fit:
  over: {dose: [0, inf], clearance: [0, inf], uptake: [0, inf]}
  minimize: rss
  method: gauss_newton
