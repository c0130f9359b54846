# The same wear, drawn at the end first and then filled in.
#
# Expect failed = [0.01375397, 0.1912361, 0.5925473]  (gamma tails)
model: |
  total ~ gamma(9, scale=0.5)
  wear ~ gamma_bridge([1, 2, 3], 3, total)
  failed = wear > 4
estimate: [failed]
replications: 4e5
