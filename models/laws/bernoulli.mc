# The chance of success once the odds are multiplied by exp(t).
def _tilted_chance(p, t) {
    require _finite(t), "the tilt t must be finite"
    return exp(-_log_add(0, log1p(-p) - log(p) - t))
}

# log(1 - p + p exp(t))
def _bernoulli_cumulant(p, t) {
    change = p * expm1(min(t, 700))
    return where(t < 700 and change > -0.5, log1p(change), _log_add(log1p(-p), log(p) + t))
}

# 1 with chance p, and else 0
law bernoulli(p) {
    require p >= 0 and p <= 1, "p must lie between 0 and 1"
    low = 1 - _above_zero(1 - p); high = _above_zero(p); discrete = 1

    def from_unit(u) { return 1 - u < p }
    def pdf(x) { return where(x == 1, p, where(x == 0, 1 - p, 0)) }
    def logpdf(x) { return where(x == 1, log(p), where(x == 0, log1p(-p), -inf)) }
    def _scoring_logpdf(x) { return -_change(p)^2 / (2 * p * (1 - p)) }
    def cdf(x) { return where(x < 0, 0, where(x < 1, 1 - p, 1)) }
    def sf(x) { return where(x < 0, 1, where(x < 1, p, 0)) }
    def logcdf(x) { return where(x < 0, -inf, where(x < 1, log1p(-p), 0)) }
    def logsf(x) { return log(sf(x)) }
    def invert(logp, logq) {
        return _clamp(where(logp < logq, logp > log1p(-p), logq < log(p)), low, high)
    }
    def _favoured(factors[], even) {
        return bernoulli(min(_favoured_chances([1 - p, p], factors, even)[2], 1))
    }
    def tilt(t) { return bernoulli(_tilted_chance(p, t)) }
    def cumulant(t) { return _bernoulli_cumulant(p, t) }
}
