# Merton's model seen at its jumps, with the number of those that cost a fifth of the price.
#
# Expect price = 13.96388  (Merton's series)
# Expect crashes = 0.2489254  (intensity times the chance of such a jump)
model: |
  J = normal(-0.1, 0.25)
  S, times, before ~ jump_diffusion_at_jumps(16, 1, 100, 0.05, 0.2, 0.8, J, exp(-0.1 + 0.25^2 / 2))
  price = exp(-0.05) * european(S, 100)
  crashes = sum(S < 0.8 * before)
estimate: [price, crashes]
replications: 1e5
