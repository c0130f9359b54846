# the first passage time of a drifting Brownian motion, with variance mean^3 / shape
law inverse_gaussian(mean, shape) {
    require _positive(mean), "mean must be positive and finite"
    require _positive(shape), "shape must be positive and finite"
    low = 0; high = inf; discrete = 0

    # Michael, Schucany and Haas: a chi-square variate has the roots mean / ratio and mean * ratio.
    def sample() {
        U[1:2] ~ unit()
        y = inverse_normal(U[1])^2 * (mean / shape / 2)
        ratio = 1 + y + sqrt(y) * sqrt(y + 2)
        return where(U[2] * (1 + ratio) < 1, mean * ratio, mean / ratio)
    }
    def logpdf(x) {
        gap = (x - mean) / mean
        density = (log(shape / (2 * pi)) - 3 * log(x) - shape * gap * (gap / x)) / 2
        return where(_positive(x), density, -inf)
    }
    def logcdf(x) { return log_inverse_gaussian_cdf(mean, shape, x) }
    def logsf(x) { return log_inverse_gaussian_sf(mean, shape, x) }
    def invert(logp, logq) { return inverse_gaussian_invert(mean, shape, logp, logq) }
}
