# X / (X + Y) for X = exp(logx / a) and Y = exp(logy / b) times `ratio`, even if both underflow.
def _beta_share(a, b, logx, logy, ratio) {
    least = min(a, b)
    return 1 / (1 + ratio * exp((logy * (least / b) - logx * (least / a)) / least))
}

# Johnk's method: powers of two uniforms, given that they add up to less than 1.
def _beta_by_powers(a, b) {
    open = 1
    while open {
        U[1:2] ~ unit()
        logs = log(U)
        open = exp(logs[1] * (1 / a)) + exp(logs[2] * (1 / b)) > 1
    }
    return _beta_share(a, b, logs[1], logs[2], 1)
}

def _beta_by_gammas(a, b) {
    X, logx ~ _gamma_parts(a)
    Y, logy ~ _gamma_parts(b)
    return where(min(a, b) < 1, _beta_share(a, b, logx, logy, Y / X), X / (X + Y))
}

# the law on (0, 1) with density proportional to x^(a - 1) (1 - x)^(b - 1)
law beta(a, b) {
    require _positive(a), "a must be positive and finite"
    require _positive(b), "b must be positive and finite"
    low = 0; high = 1; discrete = 0

    def sample() {
        if max(a, b) < 1 { X ~ _beta_by_powers(a, b) } else { X ~ _beta_by_gammas(a, b) }
        return X
    }
    def logpdf(x) { return log_beta_density(a, b, x, 1 - x) }
    def _piles_up() { return [_may_be_under(a, 1), _may_be_under(b, 1)] }
    def logcdf(x) { return log_beta_p(a, b, x, 1 - x) }
    def logsf(x) { return log_beta_p(b, a, 1 - x, x) }
    def invert(logp, logq) { return beta_invert(a, b, logp, logq) }
}
