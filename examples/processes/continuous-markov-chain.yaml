# A machine that fails at rate 1 (state 1 to 2) and is repaired at rate 4.
#
# Expect up = [0.8735759, 0.8000091]  (0.8 + 0.2 exp(-5 t))
# Expect downtime = 0.3600018  (the integral of its complement)
model: |
  state, spent ~ continuous_markov_chain([0.2, 2], 1, [[-1, 1], [4, -4]])
  up = state == 1
  downtime = spent[2]
estimate: [up, downtime]
replications: 2e5
