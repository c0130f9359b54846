# A sum of two lognormal variables, which no shift or scale of the draws moves evenly.
#
# Expect density(X) = [0.4674813, 0.5452050, 0.2303610]  (by quadrature)
model: |
  A ~ normal(0, 0.5)
  B ~ normal(0, 0.5)
  X = exp(A) + exp(B)
density: {of: X, at: [1.5, 2, 3], method: glr, through: A}
sampling: {points: sobol}
replications: 2^18
