# the lifetime with P(X > x) = exp(-(x / scale)^shape)
law weibull(shape, scale) {
    require _positive(shape), "shape must be positive and finite"
    require _positive(scale), "scale must be positive and finite"
    low = 0; high = inf; discrete = 0

    def from_unit(u) { return scale * (-log(1 - u))^(1 / shape) }
    def logpdf(x) {
        density = log(shape / scale) + _times(shape - 1, log(x / scale)) + logsf(x)
        return where(x < 0 or x == inf, -inf, density)
    }
    def cdf(x) { return -expm1(logsf(x)) }
    def _piles_up() { return [_may_be_under(shape, 1), _may_be_under(shape, 0.01)] }
    def logcdf(x) {
        return where(logsf(x) > -1e-20, shape * log(max(x, 0) / scale), _log_complement(logsf(x)))
    }
    def logsf(x) { return -(max(x, 0) / scale)^shape }
    def invert(logp, logq) {
        return scale * exp(where(negligible(logp < -50), logp, log(-_log_rest(logp, logq))) / shape)
    }
}
