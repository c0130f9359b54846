# exp(X), for X ~ normal(mu, sigma)
law lognormal(mu, sigma) {
    require _finite(mu), "mu must be finite"
    require sigma >= 0 and sigma < inf, "sigma must be finite, and not negative"
    low = 0; high = inf; discrete = 0
    if known(sigma) and _value(sigma) == 0 { low = exp(mu); high = low }
    exponent = normal(mu, sigma)

    def from_unit(u) { return exp(fma(sigma, inverse_normal(u), mu)) }
    def _from_score(z) { return exp(fma(sigma, z, mu)) }
    def logpdf(x) { return where(_positive(x), logpdf(exponent, log(x)) - log(x), -inf) }
    def _log_atom(x) { return where(sigma == 0 and x == exp(mu), 0, -inf) }
    def _pinches() { return [sigma, exp(mu)] }
    def _atom_places() { return [exp(mu)] }
    def _scoring_logpdf(x) { return _scoring_logpdf(exponent, log(x)) }
    def cdf(x) { return cdf(exponent, log(max(x, 0))) }
    def sf(x) { return sf(exponent, log(max(x, 0))) }
    def _piles_up() { return [1, 1] * (known(_value(sigma)) and _value(sigma) > 10) }
    def logcdf(x) { return logcdf(exponent, log(max(x, 0))) }
    def logsf(x) { return logsf(exponent, log(max(x, 0))) }
    def invert(logp, logq) { return exp(invert(exponent, logp, logq)) }
}
