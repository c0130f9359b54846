# Restores a black and white image of 10 by 10 pixels: a square, in which noise has flipped about one
# in eleven. The energy counts the pixels that differ from those seen, and from their neighbours.
model: |
  n = 10
  inside = range(n) >= 3 and range(n) <= 8
  for i in 1:n {
    truth[i] = inside * inside[i]
    place = n * (i - 1) + range(n) + 3 * i * i
    seen[i] = abs(truth[i] - (place == 11 * floor(place / 11)))
  }

  edges = sum(abs(image[2:n] - image[1:n - 1]))
  for i in 1:n { edges += sum(abs(image[i][2:n] - image[i][1:n - 1])) }
  energy = sum((image - seen)^2) + 0.6 * edges
  wrong_before = sum(seen != truth)
  wrong_after = sum(image != truth)
fit:
  over: {image: {binary: [10, 10]}}
  minimize: energy
  method: annealing
  starts: 8
  steps: 400
estimate: [wrong_before, wrong_after]
# Expect wrong_before.value > 7
# Expect wrong_after.value < 4
# Expect energy.value = 21.6  (by dynamic programming over the rows)
