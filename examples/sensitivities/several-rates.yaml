# One sample, drawn at rate 0.7, gives the derivative of E X^2 = 2 / rate^2 at three rates.
# Expect d(square,rate) = [-4, -1.185185, -0.5]
params: {rate: 1}
model: |
  X ~ exponential(rate=rate)
  square = X^2
estimate: [square]
sweep: {rate: [1, 1.5, 2]}
importance:
  X: exponential(rate=0.7)
sensitivities: {wrt: [rate], method: lr}
replications: 5e5
