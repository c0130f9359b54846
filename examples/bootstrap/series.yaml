# The level and the memory of a daily spread, by blocks whose length the data choose. `lags` keeps
# each day with the one before it. The claims are those of the process that made the data.
# Expect level = 120
# Expect level.stderr = 1.15 +- 25%
# Expect memory = 0.6
# Expect memory.stderr = 0.046 +- 25%
# Expect a note: chosen by the jackknife
data: {days: spreads.csv}
model: |
  level = mean(days.spread)
  memory = correlation(days.spread, days.spread_lag1)
estimate: [level, memory]
bootstrap: {resample: days, scheme: stationary, block: auto, lags: 1}
replications: 2e4
