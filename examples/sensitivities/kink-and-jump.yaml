# The larger of two times has a kink, which pathwise derivatives pass. Which one is larger is a
# jump that no law's density holds, so it takes a finite difference. With X exponential,
# P(wins) = theta / (1 + theta) and E larger = 1 + theta^2 / (1 + theta).
# Expect d(larger,theta) = 0.84
# Expect d(wins,theta) = 0.16
# Expect a note: d(wins,theta): by fd
params: {theta: 1.5}
model: |
  X[1:2] ~ exponential(rate=1)
  larger = max(X[1], theta * X[2])
  wins = X[1] < theta * X[2]
estimate: [larger, wins]
sensitivities: {wrt: [theta]}
replications: 1e6
