# the law of maxima, with cdf exp(-exp(-z)), for z = (x - location) / scale
law gumbel(location=0, scale=1) {
    require _finite(location), "location must be finite"
    require _positive(scale), "scale must be positive and finite"
    low = -inf; high = inf; discrete = 0

    def standard(x) { return (x - location) / scale }
    def from_unit(u) { return fma(-scale, log(-log(u)), location) }
    def logpdf(x) { return where(x == -inf, -inf, logcdf(x) - standard(x) - log(scale)) }
    def sf(x) { return -expm1(logcdf(x)) }
    def logcdf(x) { return -exp(-standard(x)) }
    def logsf(x) { return where(standard(x) > 50, -standard(x), _log_complement(logcdf(x))) }
    def invert(logp, logq) {
        return fma(-scale, where(negligible(logq < -50), logq, log(-_log_rest(logq, logp))), location)
    }
}
