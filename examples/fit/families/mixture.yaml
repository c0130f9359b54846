# How many kinds of loss are there? BIC chooses the number of Gaussians and their covariance. The
# rows were drawn from three, with one covariance.
#
# Expect a note: BIC chose 3 components and shared covariance
# Expect weights = [0.5, 0.3, 0.2]
# Expect weights.stderr < 0.03
# Expect means = [[6, 2], [8, 4], [10, 3]]
data: {losses: losses.csv}
fit:
  family: mixture
  of: [losses.log_amount, losses.log_days]
  components: [1, 2, 3, 4, 5]
  covariance: auto
