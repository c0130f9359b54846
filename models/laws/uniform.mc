# evenly spread between a and b
law uniform(a=0, b=1) {
    require a <= b and b - a < inf, "a must not exceed b, and both must be finite"
    low = a; high = b; discrete = 0

    def from_unit(u) { return fma(b - a, u, a) }
    def logpdf(x) { return where(x < a or x > b, -inf, -log(b - a)) }
    def _log_atom(x) { return where(a == b and x == a, 0, -inf) }
    def _pinches() { return [b - a, a] }
    def cdf(x) { return where(x >= b, 1, where(x <= a, 0, (x - a) / (b - a))) }
    def sf(x) { return where(x >= b, 0, where(x <= a, 1, (b - x) / (b - a))) }
    def logcdf(x) { return _log_of(cdf(x), sf(x)) }
    def logsf(x) { return _log_of(sf(x), cdf(x)) }
    def invert(logp, logq) {
        return where(negligible(logp < logq), a + (b - a) * exp(logp), b - (b - a) * exp(logq))
    }
}
