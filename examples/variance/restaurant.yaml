# How many parties does a full restaurant turn away between noon and two? The morning matters only
# through the tables taken at noon, so one morning can serve several lunchtimes.
#
# Expect lost = 15.16702  (by Kolmogorov's equations)
# Expect a note: The pilot chose
params: {tables: 20}
model: |
  # Parties arrive at `rate` an hour, and stay for an hour on average.
  def serve(busy, tables, rate, hours) {
      lost = 0
      t ~ exponential(rate=rate + busy)
      while t < hours {
          arrives ~ bernoulli(rate / (rate + busy))
          lost += arrives and busy == tables
          busy = min(busy + 2 * arrives - 1, tables)
          gap ~ exponential(rate=rate + busy)
          t += gap
      }
      return busy, lost
  }

  noon ~ serve(0, tables, 8, 2)
  busy, early ~ serve(noon, tables, 15, 0.5)
  busy, peak ~ serve(busy, tables, 40, 1)
  busy, late ~ serve(busy, tables, 15, 0.5)
  lost = early + peak + late
estimate: [lost]
sampling:
  split: {reuse: [noon], copies: auto}
replications: 1e5
