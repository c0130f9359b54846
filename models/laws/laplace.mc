# the law with density exp(-|x - location| / scale) / (2 scale)
law laplace(location=0, scale=1) {
    require _finite(location), "location must be finite"
    require _positive(scale), "scale must be positive and finite"
    low = -inf; high = inf; discrete = 0

    def standard(x) { return (x - location) / scale }
    def log_below(z) { return where(z < 0, z - log(2), log1p(-exp(-z) / 2)) }
    def from_unit(u) { return fma(where(u < 0.5, scale, -scale), log(2 * min(u, 1 - u)), location) }
    def logpdf(x) { return -abs(standard(x)) - log(2 * scale) }
    def logcdf(x) { return log_below(standard(x)) }
    def logsf(x) { return log_below(-standard(x)) }
    def invert(logp, logq) {
        return fma(where(logp < logq, scale, -scale), min(logp, logq) + log(2), location)
    }
}
