# The maximum of a Brownian bridge, drawn exactly on either side of its middle.
#
# Expect highest = 0.6266571  (the Rayleigh mean sqrt(pi / 8))
model: |
  X ~ brownian_bridge([0.5, 1], 0, 0)
  M ~ bridge_max([0, X[1]], X, 0.5)
  highest = max(M)
estimate: [highest]
replications: 2e5
