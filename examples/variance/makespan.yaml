# Two machines work through ten jobs, the shortest first or the longest first. Both policies meet
# the same jobs, so their difference is far sharper than either makespan.
#
# Expect makespan = [4.8516, 4.4953] +- 0.001  (by a separate simulation)
# Expect diff(makespan)[2] = -0.35637 +- 0.0002
# Expect diff(makespan)[2].variance_ratio > 35
params: {n: 10, longest_first: 0}
model: |
  T[1:n] ~ weibull(2, 1)
  queue = where(longest_first, -sort(-T), sort(T))
  sooner = 0; later = 0             # when each machine comes free
  for j in 1:n {
      done = sooner + queue[j]
      sooner = min(done, later); later = max(done, later)
  }
  makespan = later
estimate: [makespan]
sweep: {longest_first: [0, 1]}
replications: 2e5
