# the waiting time with this rate, or this mean (the scale)
law exponential(rate | scale) {
    if given(rate) {
        require _positive(rate), "rate must be positive and finite"
        scale = 1 / rate
    } else {
        require _positive(scale), "scale must be positive and finite"
        rate = 1 / scale
    }
    low = 0; high = inf; discrete = 0

    def from_unit(u) { return -scale * log(1 - u) }
    def logpdf(x) { return where(x < 0, -inf, log(rate) - rate * x) }
    def _scoring_logpdf(x) { return -_change(log(rate))^2 / 2 }
    def cdf(x) { return -expm1(logsf(x)) }
    def logcdf(x) { return _log_complement(logsf(x)) }
    def logsf(x) { return -rate * max(x, 0) }
    def invert(logp, logq) { return -scale * _log_rest(logp, logq) }
    def tilt(t) {
        require t < rate, "the tilt t must be below the rate"
        return exponential(rate=rate - t)
    }
    def cumulant(t) { return cumulant(gamma(1, rate=rate), t) }
}
