# the law with cdf 1 / (1 + exp(-z)), for z = (x - location) / scale
law logistic(location=0, scale=1) {
    require _finite(location), "location must be finite"
    require _positive(scale), "scale must be positive and finite"
    low = -inf; high = inf; discrete = 0

    def standard(x) { return (x - location) / scale }
    def from_unit(u) { return fma(scale, log(u / (1 - u)), location) }
    def logpdf(x) { return logcdf(x) + logsf(x) - log(scale) }
    def logcdf(x) { return -_log_add(0, -standard(x)) }
    def logsf(x) { return -_log_add(0, standard(x)) }
    def invert(logp, logq) {
        return fma(scale, _log_rest(logq, logp) - _log_rest(logp, logq), location)
    }
}
