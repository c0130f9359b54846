# A Weibull law for the lives of pumps, some of which were still running when last seen. The
# intervals of its parameters follow the likelihood, and so need not be symmetric.
#
# Expect shape.value = 1.8251684 +- 1e-6  (by solving the likelihood's one equation in the shape)
# Expect shape.low = 1.526344 +- 1e-5
# Expect shape.high = 2.150661 +- 1e-5
# Expect log_likelihood.value = -635.133394 +- 1e-5
# Expect survives.value = 0.666946 +- 1e-6
data: {pumps: pumps.csv}
params: {shape: 1, scale: 100}
model: |
  life = weibull(shape, scale)
  for i in 1:len(pumps.hours) {
    if pumps.failed[i] {
      observe pumps.hours[i] ~ life
    } else {
      factor logsf(life, pumps.hours[i])
    }
  }
  survives = sf(life, 500)
estimate: [survives]
fit:
  over: {shape: [0, inf], scale: [0, inf]}
  intervals: profile
