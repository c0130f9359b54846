# the number of failures before success number r (any r > 0), at a chance p each
law negative_binomial(r, p) {
    require _positive(r), "r must be positive and finite"
    require p > 0 and p <= 1, "p must be above 0, and at most 1"
    low = 0; high = where(_above_zero(1 - p), inf, 0); discrete = 1
    q = 1 - p

    def sample() {
        G ~ _gamma_variate(r)
        N ~ poisson(G * (q / p))
        return N
    }
    def from_unit(u) {
        return _count_from_unit(self, u, r * q / p, r * q / p^2, (1 + q) / p, p^r, r * q, q)
    }
    def logpdf(x) {
        density = log_binomial_density(r, r + x, p, q) - log1p(x / r)
        return where(x >= 0 and x < inf and _whole(x), density, -inf)
    }
    def logcdf(x) { return _count_tail(x, high, -inf, 0, k -> log_beta_p(r, k + 1, p, q)) }
    def logsf(x) { return _count_tail(x, high, 0, -inf, k -> log_beta_p(k + 1, r, q, p)) }
    def invert(logp, logq) { return negative_binomial_invert(r, p, logp, logq) }

    # What a tilt takes from p.
    def loss(t) { return _times(q, expm1(t)) }
    def tilt(t) {
        require loss(t) < p, "the tilt t must be below -log(1 - p)"
        return negative_binomial(r, min(p - loss(t), 1))
    }
    def cumulant(t) { return where(loss(t) < p, -r * log1p(-loss(t) / p), inf) }
}
