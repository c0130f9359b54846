# A square-root rate so volatile that it touches 0. Its steps are exact all the same.
#
# Expect low = 0.853829  (the noncentral chi-square cdf)
model: |
  r ~ cir(grid(1, 4), 0.04, 0.5, 0.04, 1)
  low = last(r) < 0.02
estimate: [low]
replications: 2e5
