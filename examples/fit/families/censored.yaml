# Lives of bearings, from a test that was stopped at 2,000 hours. Over all loads and heats they are
# lognormal, with sigma = sqrt(0.8^2 + 0.4^2 + 0.5^2).
#
# Expect mu = 7
# Expect sigma = 1.0247
# Expect sigma.stderr < 0.1
data: {bearings: bearings.csv}
fit:
  family: censored
  law: lognormal
  of: bearings.hours
  observed: bearings.failed
