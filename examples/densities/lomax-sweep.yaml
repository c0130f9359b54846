# The 2-, 4-, 6- and 8-fold convolutions of a Lomax law at once, by scaling the claims. The values
# are from numerical convolution.
#
# Expect density(S)[1] = [0.1026, 0.0205108]
# Expect density(S)[2] = [0.1494315, 0.0525016]
# Expect density(S)[3] = [0.0931377, 0.0776987]
# Expect density(S)[4] = [0.032618, 0.0787631]
params: {n: 2}
model: |
  Y[1:n] ~ lomax(1.5)
  S = sum(Y)
density: {of: S, at: [3, 7], method: lr, scale: [Y]}
sweep: {n: [2, 4, 6, 8]}
replications: 1e6
