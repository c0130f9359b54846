# The load went unrecorded wherever the wear was great, so the mean of the recorded loads, 2.46, is
# too low. Each missing load is one more unknown, about which its wear tells.
#
# Expect level = 2.64673  (by quadrature, with the missing loads integrated out)
# Expect slope = 1.38509
# Expect mean_load = 2.64783
data: {d: {file: readings.csv, missing: nan}}
model: |
  level ~ normal(0, 10)
  slope ~ normal(0, 10)
  for i in 1:len(d.load) {
    if is_missing(d.load[i]) {
      load[i] ~ normal(level, 1)
    } else {
      load[i] = d.load[i]
      observe load[i] ~ normal(level, 1)
    }
  }
  observe d.wear ~ normal(slope * load, 1)
  mean_load = mean(load)
estimate: [level, slope, mean_load]
posterior: {chains: 64}
