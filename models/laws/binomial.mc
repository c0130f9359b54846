# the number of successes in n trials, at a chance p each
law binomial(n, p) {
    require n >= 0 and n < inf and _whole(n), "n must be a whole number, and not negative"
    require p >= 0 and p <= 1, "p must lie between 0 and 1"
    low = where(_above_zero(1 - p), 0, n); high = where(_above_zero(p), n, 0); discrete = 1

    # Counts whichever of successes and failures is the rarer.
    def from_unit(u) {
        rare = min(p, 1 - p)
        odds = rare / (1 - rare)
        k = _count_from_unit(binomial(n, rare), where(p > 0.5, 1 - u, u), n * rare,
                             n * rare * (1 - rare), 1 - 2 * rare, exp(n * log1p(-rare)), n * odds,
                             -odds)
        return where(p > 0.5, n - k, k)
    }
    def logpdf(x) { return where(_whole(x), log_binomial_density(x, n, p, 1 - p), -inf) }
    def _scoring_logpdf(x) { return -_change(p)^2 * n / (2 * p * (1 - p)) }
    def logcdf(x) { return _count_tail(x, n, -inf, 0, k -> log_beta_p(n - k, k + 1, 1 - p, p)) }
    def logsf(x) { return _count_tail(x, n, 0, -inf, k -> log_beta_p(k + 1, n - k, p, 1 - p)) }
    def invert(logp, logq) { return binomial_invert(n, p, logp, logq) }
    def tilt(t) { return binomial(n, _tilted_chance(p, t)) }
    def cumulant(t) { return n * _bernoulli_cumulant(p, t) }
}
