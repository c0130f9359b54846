# What Markov chains need of laws: free coordinates for bounded draws, starting points and steps.

# x between its bounds as a coordinate on the whole line, and back.
def _freed(x, low, high) {
    from_low = where(low > -inf, log(x - low), 0)
    from_high = where(high < inf, log(high - x), 0)
    return where(low > -inf or high < inf, from_low - from_high, x)
}

def _confined(y, low, high) {
    margin = (high - low) / (1 + exp(abs(y)))
    between = where(y < 0, low + margin, high - margin)
    return where(low > -inf, where(high < inf, between, low + exp(y)),
                 where(high < inf, high - exp(-y), y))
}

# The logarithm of the Jacobian dx / dy.
def _log_stretch(x, low, high) {
    sides = where(low > -inf, log(x - low), 0) + where(high < inf, log(high - x), 0)
    return sum([sides - where(low > -inf and high < inf, log(high - low), 0)])
}

# Whether doubles can hardly tell x from one of its bounds.
def _at_edge(x, low, high) {
    at_low = where(low > -inf, x - low <= 2^-48 * abs(low) + 1e-280, 0)
    at_high = where(high < inf, high - x <= 2^-48 * abs(high) + 1e-280, 0)
    return max([at_low or at_high])
}

# Shares that add up to 1 go by their log ratios to the last, whose own coordinate stays 0.
def _freed_shares(x[], low, high) { return log(x) - log(last(x)) }
def _confined_shares(y[], low, high) { return _normalised(y) }
def _log_stretch_shares(x[], low, high) { return sum(log(x)) }

# A starting point from the prior with its coordinate times `factor`, and a first step from the
# spread of so many draws. A prior that is spread over dozens of orders of magnitude gives way to
# one around 1.
def _start(law, low, high, factor, draws) {
    X[1:draws] ~ law
    U ~ uniform(-4, 4)
    bounded = low > -inf or high < inf
    y = _freed(X, low, high)
    y = where(bounded, _clamp(y, -700, 700), y)
    width = max(y) - min(y)
    vague = bounded and (width > 30 or max(abs(y)) > 100)
    step = where(vague or width == 0, 1, width) * min(factor, 1)
    return _confined(where(vague, U, y[1]) * factor, low, high), step
}

def _start_vector(law, low, high, factor, draws) {
    X ~ law
    Y ~ law
    return X * factor, abs(X - Y) * min(factor, 1)
}

def _start_shares(law, low, high, factor, draws) {
    X ~ law
    return _normalised(max(log(X), -20) * factor), X * 0 + 1
}

def _start_count(law, low, high, factor, draws) {
    X[1:draws] ~ law
    U ~ unit()
    return _clamp(floor((X[1] + U) * factor), low, high), max(max(X) - min(X), 1)
}

# A proposal for a whole number: a fresh draw from its law, or as often a symmetric step, which
# wraps round a finite support. Also gives the Hastings term, and whether it was a step.
def _count_step(law, low, high, x, scale) {
    fresh ~ law
    Z ~ normal()
    steps ~ bernoulli(0.5)
    moved = x + where(Z < 0, -1, 1) * ceil(abs(Z) * scale)
    count = high - low + 1
    moved = where(count < inf, moved - count * floor((moved - low) / count), moved)
    outside = moved < low or moved > high
    hastings = where(steps, where(outside, -inf, 0), logpdf(law, x) - logpdf(law, fresh))
    return where(steps, where(outside, x, moved), fresh), hastings, steps
}

def _drawn_from(law) {
    X ~ law
    return X
}
