# the waiting time with this rate, or this mean (the scale)
law exponential(rate | scale) {
    if given(rate) {
        require rate > 0, "rate must be positive"
        scale = 1 / rate
    } else {
        require scale > 0, "scale must be positive"
        rate = 1 / scale
    }
    low = 0; high = inf; discrete = 0

    def sample() {
        U ~ unit()
        return -scale * log(1 - U)
    }
    def logpdf(x) { return where(x < 0, -inf, log(rate) - rate * x) }
    def cdf(x) { return -expm1(logsf(x)) }
    def logcdf(x) { return log1mexp(logsf(x)) }
    def logsf(x) { return -rate * max(x, 0) }
    def invert(logp, logq) { return -scale * where(logp < logq, log1p(-exp(logp)), logq) }
}
