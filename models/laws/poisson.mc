# the number of rare events, with this mean
law poisson(mean) {
    require mean >= 0 and mean < inf, "mean must be finite, and not negative"
    low = 0; high = where(_above_zero(mean), inf, 0); discrete = 1

    def from_unit(u) { return _count_from_unit(self, u, mean, mean, 1, exp(-mean), mean, 0) }
    def logpdf(x) { return where(_whole(x), log_poisson_density(x, mean), -inf) }
    def _scoring_logpdf(x) { return -_change(mean)^2 / (2 * mean) }
    def logcdf(x) { return _count_tail(x, high, -inf, 0, k -> log_gamma_q(k + 1, mean)) }
    def logsf(x) { return _count_tail(x, high, 0, -inf, k -> log_gamma_p(k + 1, mean)) }
    def invert(logp, logq) { return poisson_invert(mean, logp, logq) }
    def tilt(t) {
        tilted = where(abs(t) < 700, mean * exp(t), exp(log(mean) + t))
        require tilted < inf, "the tilt t is too large: the mean times exp(t) overflows"
        return poisson(tilted)
    }
    def cumulant(t) { return where(t < 700, mean * expm1(t), exp(log(mean) + t)) }
}
