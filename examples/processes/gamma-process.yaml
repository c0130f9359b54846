# Wear that grows as a gamma process, and fails a part at 4.
#
# Expect failed = [0.01375397, 0.1912361, 0.5925473]  (gamma tails)
model: |
  wear ~ gamma_process([1, 2, 3], 3, 0.5)
  failed = wear > 4
estimate: [failed]
replications: 4e5
