# Seven plants measured one effect, each with its own error. How much does it truly vary?
#
# Expect centre = 2.2672  (by quadrature)
# Expect spread = 1.1458
params: {measured: [4.1, -1.2, 2.5, 7.9, 0.4, 3.3, 1.8], error: [2.5, 3.0, 2.0, 4.0, 2.5, 3.5, 2.0]}
model: |
  centre ~ normal(0, 10)
  spread ~ exponential(scale=3)
  effect[1:7] ~ normal(centre, spread)
  observe measured ~ normal(effect, error)
estimate: [centre, spread, effect]
posterior: {chains: 64, thin: 10}
