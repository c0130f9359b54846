# log P(a < X <= b), from whichever tail loses less in the subtraction.
def _log_between(law, a, b) {
    return where(logcdf(law, b) < logsf(law, a), _log_subtract(logcdf(law, b), logcdf(law, a)),
                 _log_subtract(logsf(law, a), logsf(law, b)))
}

# Whether that subtraction leaves five digits or more.
def _resolves(law, a, b) {
    return _log_between(law, a, b) > min(logcdf(law, b), logsf(law, a)) + log(1e-11)
}

def _invert_between(law, a, b, logp, logq) {
    mass = _log_between(law, a, b)
    return invert(law, min(_log_add(logcdf(law, a), logp + mass), 0),
                  min(_log_add(logsf(law, b), logq + mass), 0))
}

# the law given that low <= X <= high
law truncated(law, low=-inf, high=inf) {
    require not _is_vector(law), "law must give one number, not an array"
    require low <= high, "low must not exceed high"
    discrete = law.discrete
    edge = where(low <= law.low, -inf, _just_below(law, low))
    low = max(where(discrete, ceil(low), low), law.low)
    high = min(where(discrete, floor(high), high), law.high)

    # Plain chances are fast. Logarithms take over where those would underflow.
    below = cdf(law, edge)
    above = sf(law, high)
    tail = min(cdf(law, high), sf(law, edge))
    chance = tail - where(tail == cdf(law, high), below, above)
    remote = chance < 1e-280
    possible = _patch(chance > 1e-11 * tail, remote, x -> _resolves(law, x[1], x[2]), [edge, high])
    require possible, "the law has no probability between low and high, or too little to tell from rounding"

    def from_unit(u) {
        x = _from_tails(law, where(remote, 0.5, fma(u, chance, below)),
                        where(remote, 0.5, fma(1 - u, chance, above)))
        x = _patch(x, remote, y -> _invert_between(law, y[1], y[2], log(y[3]), log(1 - y[3])),
                   [edge, high, u])
        return _clamp(x, low, high)
    }
    def log_mass() { return _log_between(law, edge, high) }
    def logpdf(x) { return where(x < low or x > high, -inf, logpdf(law, x) - log_mass()) }
    def _log_lump(x, ends[]) {
        lump = _log_lump(law, x, ends)
        return where(_is_lump(lump) and x >= low and x <= high, lump - log_mass(), -inf)
    }
    def _pinches() { return _pinches(law) }
    def _holds_mass(x) { return _holds_mass(law, x) and x >= low and x <= high }
    def _log_observed(x) { return where(x < low or x > high, -inf, _log_observed(law, x) - log_mass()) }
    def _loose_width() { return _loose_width(law) }
    def _atom_places() { return _atom_places(law) }
    def log_below(x) { return _log_between(law, edge, _clamp(x, edge, high)) - log_mass() }
    def log_above(x) { return _log_between(law, _clamp(x, edge, high), high) - log_mass() }
    def _piles_up() { return _piles_up(law) }
    def logcdf(x) { return _log_rest(log_above(x), log_below(x)) }
    def logsf(x) { return _log_rest(log_below(x), log_above(x)) }
    def invert(logp, logq) {
        x = _clamp(_invert_between(law, edge, high, logp, logq), low, high)
        return where(logp == -inf, low, where(logq == -inf, high, x))
    }
    def _just_below(x) { return _just_below(law, x) }
    def tilt(t) { return truncated(tilt(law, t), low, high) }
    def cumulant(t) { return cumulant(law, t) + log_mass(tilt(t)) - log_mass() }
}
