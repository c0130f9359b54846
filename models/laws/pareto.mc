# the law from scale upwards with P(X > x) = (x / scale)^-shape
law pareto(shape, scale=1) {
    excess = lomax(shape, scale)
    low = scale; high = inf; discrete = 0

    def from_unit(u) { return scale * exp(log(1 - u) * (-1 / shape)) }
    def logpdf(x) { return logpdf(excess, x - scale) }
    def cdf(x) { return cdf(excess, x - scale) }
    def _piles_up() { return _piles_up(excess) }
    def logcdf(x) { return logcdf(excess, x - scale) }
    def logsf(x) { return logsf(excess, x - scale) }
    def invert(logp, logq) { return scale + invert(excess, logp, logq) }
}
