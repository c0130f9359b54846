# What shortens a bearing's life? Load and heat enter the lasso path first; batch and shift had no
# effect when the lives were drawn. Without a penalty, the coefficients have errors.
#
# Expect nonzero[1].value = 0
# Expect nonzero[2].value = 2
# Expect coefficients[3][1] = -0.8
# Expect coefficients[3][2] = -0.4
# Expect coefficients[3][2].stderr < 0.06
data: {bearings: bearings.csv}
fit:
  family: aft
  of: bearings.hours
  observed: bearings.failed
  covariates: [bearings.load, bearings.heat, bearings.batch, bearings.shift]
  penalties: [100, 10, 0]
