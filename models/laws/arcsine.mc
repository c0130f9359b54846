# the law between a and b with density 1 / (pi sqrt((x - a) (b - x)))
law arcsine(a=0, b=1) {
    require a < b and b - a < inf, "a must be below b, and both must be finite"
    low = a; high = b; discrete = 0

    # The chance of the part of length `near`, when the rest has the length `far`.
    def share(near, far) { return atan(sqrt(max(near, 0) / max(far, 0))) / (pi / 2) }
    def _from_tails(p, q) {
        inward = (b - a) * sin(pi / 2 * min(p, q))^2
        return where(p < q, a + inward, b - inward)
    }
    def from_unit(u) { return _from_tails(u, 1 - u) }
    def logpdf(x) { return where(x < a or x > b, -inf, -log(pi) - (log(x - a) + log(b - x)) / 2) }
    def cdf(x) { return share(x - a, b - x) }
    def sf(x) { return share(b - x, x - a) }
    def _piles_up() { return [1, 1] }
    def logcdf(x) { return _log_of(cdf(x), sf(x)) }
    def logsf(x) { return _log_of(sf(x), cdf(x)) }
    def invert(logp, logq) { return _from_tails(exp(logp), exp(logq)) }
}
