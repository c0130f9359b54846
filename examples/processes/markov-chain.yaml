# A credit rating over five years; state 3 is default.
#
# Expect ends = [0.6429572, 0.2148803, 0.1421625]  (the fifth power of the matrix)
model: |
  rating ~ markov_chain(5, 1, [[0.9, 0.08, 0.02], [0.1, 0.8, 0.1], [0, 0, 1]])
  ends = last(rating) == [1, 2, 3]
estimate: [ends]
replications: 2e5
