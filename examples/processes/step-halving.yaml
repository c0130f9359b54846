# Measures a scheme's step bias, which no error bar holds. Euler's bias is nearly proportional to
# the step, so halving the step removes half of it: what is left is about coarse - fine.
#
# Expect coarse = 0.04851316  (Euler's recursion for the mean)
# Expect fine = 0.04792639  (the same)
# Expect extrapolated = 0.04735759 +- 5e-5  (the solution of m' = level - m)
# Expect a warning: step bias
model: |
  level = t -> 0.04 + 0.04 * t
  a ~ cir_euler(grid(1, 8), 0.02, 1, level, 0.05)
  b ~ cir_euler(grid(1, 16), 0.02, 1, level, 0.05)
  coarse = last(a); fine = last(b)
  extrapolated = fine - (coarse - fine)
estimate: [coarse, fine, extrapolated]
replications: 4e5
