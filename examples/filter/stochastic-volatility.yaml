# Daily returns whose log variance h is an autoregression. returns.csv was simulated from this model,
# and the claims come from a filter by quadrature on a fine grid of h.
# Expect vol = 0.464383
# Expect filtered(vol)[60] = 0.588790
# Expect filtered(big_loss)[60] = 0.012609
# Expect log_likelihood = -100.600035
params: {mu: -0.5, phi: 0.95, sigma: 0.25}
data: {returns: returns.csv}
model: |
  h ~ normal(mu, sigma / sqrt(1 - phi^2))
  for t in 1:len(returns.percent) {
    h ~ normal(mu + phi * (h - mu), sigma)
    vol = exp(h / 2)
    observe returns.percent[t] ~ normal(0, vol)

    # One step ahead: the chance of losing over 1.5% on the next day.
    next_h ~ normal(mu + phi * (h - mu), sigma)
    big_loss = cdf(normal(0, exp(next_h / 2)), -1.5)
  }
estimate: [vol, big_loss]
filter: {particles: 5000, filters: 16}
