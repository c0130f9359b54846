# 1, 2, ..., k with the chances probs
law categorical(probs[]) {
    require probs >= 0, "probs must not be negative"
    require abs(sum(probs) - 1) <= 1e-6, "probs must add up to 1"
    k = len(probs)
    chances = probs / sum(probs)
    possible = _above_zero(probs)
    low = min(where(possible, range(k), k)); high = max(where(possible, range(k), 1))
    discrete = 1

    # P(X <= i) and P(X > i) for each i, each summed from its own end.
    def below() { return where(range(k) < high, cumsum(chances), 1) }
    def above() {
        tail = zeros(k)
        for i in 1:k - 1 { tail[k - i] = tail[k - i + 1] + chances[k - i + 1] }
        return tail
    }
    def entry(table[], x) { return table[_clamp(floor(x), 1, k)] }

    def from_unit(u) { return 1 + _count_below(below()[1:k - 1], u) }
    def pdf(x) { return where(_whole(x) and x >= 1 and x <= k, entry(chances, x), 0) }
    def cdf(x) { return where(x < low, 0, entry(below(), x)) }
    def sf(x) { return where(x < low, 1, entry(above(), x)) }
    def logpdf(x) { return log(pdf(x)) }
    def logcdf(x) { return _log_of(cdf(x), sf(x)) }
    def logsf(x) { return _log_of(sf(x), cdf(x)) }
    # A tie within rounding counts as reached.
    def invert(logp, logq) {
        passed = where(logp < logq, _count_below(log(below()), logp * (1 + 1e-15)),
                       _count_below(-log(above()), -logq * (1 - 1e-15)))
        return _clamp(1 + passed, low, high)
    }
    def _favoured(factors[], even) { return categorical(_favoured_chances(chances, factors, even)) }
    def tilt(t) {
        require _finite(t), "the tilt t must be finite"
        return categorical(_normalised(log(chances) + t * range(k)))
    }
    def cumulant(t) { return log_sum_exp(log(chances) + t * range(k)) }
}
