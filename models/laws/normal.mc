# the normal law; sd = 0 gives the mean itself
law normal(mean=0, sd=1) {
    require sd >= 0, "sd must not be negative"
    low = -inf; high = inf; discrete = 0

    def sample() {
        U ~ unit()
        return fma(sd, inverse_normal(U), mean)
    }
    def standard(x) { return where(sd == 0 and x == mean, inf, (x - mean) / sd) }
    def logpdf(x) { return -standard(x)^2 / 2 - log(sd * sqrt(2 * pi)) }
    def cdf(x) { return erfc(-standard(x) / sqrt(2)) / 2 }
    def sf(x) { return erfc(standard(x) / sqrt(2)) / 2 }
    def logcdf(x) { return log_normal_cdf(standard(x)) }
    def logsf(x) { return log_normal_cdf(-standard(x)) }
    def invert(logp, logq) { return fma(sd, normal_invert(logp, logq), mean) }
}
