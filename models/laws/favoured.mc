# Proposals that make some outcomes of a law likelier than others.

# How many times likelier each outcome becomes. A share `even` is dealt equally to those that are open.
def _boosts(chances[], open[], factors[], even) {
    require len(factors) == len(chances), "give one factor for each outcome or piece"
    require factors > 0 and factors < inf, "factors must be positive and finite"
    require even >= 0 and even <= 1, "even must lie between 0 and 1"
    return factors * ((1 - even) / dot(factors, chances)) + where(open, even / sum(open) / chances, 0)
}

def _favoured_chances(chances[], factors[], even) {
    return chances * _boosts(chances, chances > 1e-300, factors, even)
}

def _favoured(law, factors[], even) {
    require 0, "law must be a bernoulli or a categorical; a continuous law takes piecewise()"
    return law
}

# a bernoulli or categorical law with its chances multiplied by the factors, and a share `even` of
# the whole dealt equally to its possible outcomes
def favoured(law, factors[], even=0) { return _favoured(law, factors, even) }

# 0, the levels in order, and 1. A level that is NaN cuts nothing off.
def _edges(levels[]) {
    rising = sort(where(is_missing(levels), 1, _clamp(levels, 0, 1)))
    edges = zeros(len(levels) + 2)
    for j in 1:len(levels) { edges[j + 1] = rising[j] }
    edges[len(edges)] = 1
    return edges
}

law _piecewise(law, edges[], factors[], even) {
    low = law.low; high = law.high; discrete = 0
    k = len(edges) - 1
    masses = edges[2:k + 1] - edges[1:k]
    boosts = _boosts(masses, masses > 1e-11 * edges[2:k + 1] + 1e-300, factors, even)

    def from_unit(u) {
        start = 0; end = edges[2]; boost = boosts[1]; passed = 0; below = 0
        for j in 2:k {
            below += boosts[j - 1] * masses[j - 1]
            later = u > below and masses[j] > 0
            start = where(later, edges[j], start); end = where(later, edges[j + 1], end)
            boost = where(later, boosts[j], boost); passed = where(later, below, passed)
        }
        # Rounding must not carry a draw over an edge, where it would get another piece's weight.
        margin = min(end * 2^-49, (end - start) / 2)
        p = _clamp(start + (u - passed) / boost, start + margin, end - margin)
        return from_unit(law, min(p, 1 - 2^-53))
    }
    def logpdf(x) {
        p = cdf(law, x)
        boost = boosts[1]
        for j in 2:k { boost = where(p > edges[j], boosts[j], boost) }
        return logpdf(law, x) + log(boost)
    }
    def logcdf(x) { return log(dot(boosts, _clamp(cdf(law, x) - edges[1:k], 0, masses))) }
    def logsf(x) { return log(dot(boosts, _clamp(edges[2:k + 1] - cdf(law, x), 0, masses))) }
    def invert(logp, logq) { return from_unit(exp(logp)) }
}

# a continuous law cut where its cdf has these levels, with the pieces favoured as by favoured()
def piecewise(law, levels[], factors[], even=0) {
    require not law.discrete, "law must be continuous; a bernoulli or categorical takes favoured()"
    return _piecewise(law, _edges(levels), factors, even)
}
