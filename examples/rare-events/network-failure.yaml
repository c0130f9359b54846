# Six sites are joined by eight links, each down with chance 1e-5. How often is the last site cut
# off from the first? The search finds the cut sets, and gives each a component.
#
# Expect cut_off = 3.00004e-10 (by listing all 256 states)
# Expect cut_off.rel_stderr < 0.003
# Expect a note: importance:
params:
  links: [[1, 2], [1, 3], [2, 3], [2, 4], [3, 5], [4, 5], [4, 6], [5, 6]]
model: |
  down[1:len(links)] ~ bernoulli(1e-5)
  reached = [1, 0, 0, 0, 0, 0]
  for sweep in 1:5 {
      for i in 1:len(links) {
          a = links[i][1]; b = links[i][2]
          joined = not down[i] and (reached[a] or reached[b])
          reached[a] = reached[a] or joined
          reached[b] = reached[b] or joined
      }
  }
  cut_off = not reached[6]
estimate: [cut_off]
importance: {auto: cut_off}
replications: 2e5
