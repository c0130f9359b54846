# A failure rate from eight lives, and the next life. The posterior is gamma(10, rate=6630).
#
# Expect rate = 0.0015083
# Expect rate.sd = 0.00047696 +- 1%
# Expect next = 736.667
# Expect quantile(rate) = [0.000818312, 0.00236881]
params: {hours: [410, 95, 1220, 640, 180, 2050, 730, 305]}
model: |
  rate ~ gamma(2, rate=1000)
  observe hours ~ exponential(rate=rate)
  next ~ exponential(rate=rate)     # nothing observed depends on it, so it is a prediction
estimate: [rate, next]
quantiles: {of: rate, levels: [0.05, 0.95]}
posterior: {sampler: metropolis}
