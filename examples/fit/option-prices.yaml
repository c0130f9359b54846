# Calibrates a jump diffusion to the prices of puts. In `derive`, put stands for its mean, so the
# objective compares prices, and not the payoffs of single paths.
#
# The quotes are Merton's series at vol = 0.15 and intensity = 0.5.
# Expect vol = 0.15
# Expect vol.stderr < 0.003
# Expect intensity = 0.5
# Expect intensity.stderr < 0.012
params:
  strikes: [60, 75, 90, 100, 110, 125]
  quotes: [0.4502, 1.7777, 4.9414, 8.4642, 13.4132, 23.6809]
  rate: 0.03
  vol: 0.4
  intensity: 0.1
model: |
  S ~ merton([1], 100, rate, vol, intensity, -0.3, 0.1)
  put = exp(-rate) * max(strikes - last(S), 0)
estimate: [put]
derive: {misfit: sum((put - quotes)^2)}
fit:
  over: {vol: [0.01, 1], intensity: [0, 5]}
  minimize: misfit
replications: 1e5
