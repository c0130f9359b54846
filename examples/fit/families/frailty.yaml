# Claim counts where each policy has a risk of its own that nobody sees. Monte Carlo EM integrates
# over those 200 draws. The counts were drawn with base 0.5, youth 0.6 and spread 0.7.
#
# Expect base = 0.5
# Expect youth = 0.6
# Expect spread = 0.7
# Expect base.stderr < 0.12
# Expect youth.stderr < 0.16
# Expect spread.stderr < 0.1
# Expect spread.mc_error < 0.002
data: {policies: policies.csv}
params: {base: 0, youth: 0, spread: 1}
model: |
  risk ~ normal(base + youth * policies.young, spread)
  observe policies.claims ~ poisson(exp(risk))
fit:
  over: {base: free, youth: free, spread: [0, inf]}
  method: mcem
