# the law with density 1 / (pi scale (1 + z^2)), for z = (x - location) / scale
law cauchy(location=0, scale=1) {
    require _finite(location), "location must be finite"
    require _positive(scale), "scale must be positive and finite"
    low = -inf; high = inf; discrete = 0

    def standard(x) { return (x - location) / scale }
    def below(z) { return where(z < -1, atan(-1 / z) / pi, 0.5 + atan(z) / pi) }
    def _from_tails(p, q) {
        tail = min(p, q)
        slope = tan(pi * min(tail, 0.5 - tail))
        return fma(where(p < q, -scale, scale), where(tail < 0.25, 1 / slope, slope), location)
    }
    def from_unit(u) { return _from_tails(u, 1 - u) }
    def logpdf(x) { return -log(pi * scale) - _log_add(0, 2 * log(abs(standard(x)))) }
    def cdf(x) { return below(standard(x)) }
    def sf(x) { return below(-standard(x)) }
    def logcdf(x) { return _log_of(cdf(x), sf(x)) }
    def logsf(x) { return _log_of(sf(x), cdf(x)) }
    def invert(logp, logq) { return _from_tails(exp(logp), exp(logq)) }
}
