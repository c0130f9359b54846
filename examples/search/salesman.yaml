# The shortest round trip through 24 towns on a grid of 6 by 4, numbered in a scrambled order.
# No leg is shorter than 1, and a tour of such legs exists.
model: |
  n = 24
  cell = 7 * range(n) - n * floor(7 * range(n) / n)
  north = floor(cell / 6)
  east = cell - 6 * north
  for i in 1:n { distance[i] = sqrt((east - east[i])^2 + (north - north[i])^2) }

  length = distance[tour[n]][tour[1]]
  for i in 2:n { length += distance[tour[i - 1]][tour[i]] }
fit:
  over: {tour: {permutation: 24}}
  minimize: length
  starts: 16
# Expect length.value = 24
# Expect a note: reached the best value
