# A drifting level, read through noise, with three readings missing. gauge.csv was simulated from
# this model, for which the Kalman filter gives the exact answers.
# Expect level = -4.180755
# Expect filtered(level)[11] = -1.479702   (a day without a reading)
# Expect quantile(in_a_week) = [-6.587485, -1.774024]
# Expect log_likelihood = -34.349567
data: {gauge: {file: gauge.csv, missing: nan}}
model: |
  level ~ normal(0, 2)
  for day in 1:len(gauge.reading) {
    level ~ normal(level, 0.5)
    if not is_missing(gauge.reading[day]) {
      observe gauge.reading[day] ~ normal(level, 1)
    }
  }
  # What is drawn after the last observation is a forecast.
  in_a_week ~ normal(level, 0.5 * sqrt(7))
estimate: [level]
quantiles: {of: in_a_week, levels: [0.05, 0.95]}
filter: {particles: 2e4, filters: 16}
