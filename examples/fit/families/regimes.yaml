# Calm and stormy spells in daily returns, as a hidden Markov model. They were drawn with standard
# deviations 0.7 and 2, and left with chances 0.02 and 0.05 a day. The result file has the chance of
# each state on each day, as /records/membership.
#
# Expect sds = [0.7, 2]
# Expect sds.stderr < 0.15
# Expect transition = [[0.98, 0.02], [0.05, 0.95]]
# Expect transition.stderr < 0.03
data: {returns: returns.csv}
fit:
  family: hidden_markov
  of: returns.percent
  states: 2
