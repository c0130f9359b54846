# the law from 0 upwards with P(X > x) = (1 + x / scale)^-shape
law lomax(shape, scale=1) {
    require _positive(shape), "shape must be positive and finite"
    require _positive(scale), "scale must be positive and finite"
    low = 0; high = inf; discrete = 0

    def from_unit(u) { return scale * expm1(log(1 - u) * (-1 / shape)) }
    def logpdf(x) { return where(x < 0, -inf, log(shape / scale) - (shape + 1) * log1p(x / scale)) }
    def cdf(x) { return -expm1(logsf(x)) }
    def _piles_up() { return [0, _may_be_under(shape, 0.1)] }
    def logcdf(x) { return _log_complement(logsf(x)) }
    def logsf(x) { return -shape * log1p(max(x, 0) / scale) }
    def invert(logp, logq) { return scale * expm1(-_log_rest(logp, logq) / shape) }
}
