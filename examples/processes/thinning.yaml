# Events at a rate that varies, kept from a faster steady stream.
#
# Expect N = [2.459698, 8.283185]  (the integral of the rate)
# Expect quiet = 0.08546078  (the chance of no event)
model: |
  rate = t -> 2 + sin(t)
  N ~ thinned_poisson([1, pi], rate, 3)
  arrivals ~ thinned_arrivals(2, 1, rate, 3)
  quiet = arrivals[1] > 1
estimate: [N, quiet]
replications: 1e5
