# the law on (0, 1) with density proportional to x^(a - 1) (1 - x)^(b - 1)
law beta(a, b) {
    require _positive(a), "a must be positive and finite"
    require _positive(b), "b must be positive and finite"
    low = 0; high = 1; discrete = 0

    # X / (X + Y) for gamma variates, of which only the ratio is formed if they could underflow.
    def sample() {
        X, logx ~ _gamma_parts(a)
        Y, logy ~ _gamma_parts(b)
        least = min(a, b)
        if least < 1 { Y *= exp((logy * (least / b) - logx * (least / a)) / least) }
        return X / (X + Y)
    }
    def logpdf(x) { return log_beta_density(a, b, x, 1 - x) }
    def logcdf(x) { return log_beta_p(a, b, x, 1 - x) }
    def logsf(x) { return log_beta_p(b, a, 1 - x, x) }
    def invert(logp, logq) { return beta_invert(a, b, logp, logq) }
}
