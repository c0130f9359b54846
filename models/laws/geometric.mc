# the number of failures (0, 1, ...) before the first success, at a chance p each
law geometric(p) {
    require p > 0 and p <= 1, "p must be above 0, and at most 1"
    low = 0; high = where(_above_zero(1 - p), inf, 0); discrete = 1
    log_failure = log1p(-p)

    def from_unit(u) { return floor(log(1 - u) * (1 / log_failure)) }
    def logpdf(x) { return where(x >= 0 and _whole(x), log(p) + _times(x, log_failure), -inf) }
    def cdf(x) { return -expm1(logsf(x)) }
    def logcdf(x) { return _log_complement(logsf(x)) }
    def logsf(x) { return where(x < 0, 0, (floor(x) + 1) * log_failure) }
    # A tie within rounding counts as reached.
    def invert(logp, logq) {
        trials = ceil(_log_rest(logp, logq) / log_failure * (1 - 1e-15))
        return where(p < 1, max(trials - 1, 0), 0)
    }
    def tilt(t) { return geometric(tilt(negative_binomial(1, p), t).p) }
    def cumulant(t) { return cumulant(negative_binomial(1, p), t) }
}
