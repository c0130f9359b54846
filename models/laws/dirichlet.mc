# shares that add up to 1, with density proportional to prod(x^(alpha - 1))
law dirichlet(alpha[]) {
    n = len(alpha)
    require n >= 2, "alpha must have at least two elements"
    require _positive(alpha), "alpha must be positive and finite"
    discrete = 0

    def _is_vector() { return 1 }
    # Gamma variates over their sum, scaled so that they cannot all underflow.
    def sample() {
        for i in 1:n { G[i], logs[i] ~ _gamma_parts(alpha[i]) }
        least = min(alpha)
        if least < 1 {
            powers = logs * (least / alpha)
            G *= exp((powers - max(powers)) / least)
        }
        return G / sum(G)
    }
    def logpdf(x[]) {
        require len(x) == n, "x must be as long as alpha"
        density = lgamma(sum(alpha)) + sum(_times(alpha - 1, log(x)) - lgamma(alpha))
        return where(min(x) >= 0 and abs(sum(x) - 1) < 1e-6, density, -inf)
    }
    # A share that has underflowed gets the mean density of the range that it stands for.
    def _log_chance(x[], other) {
        least = _inside(0, 1)
        lost = x >= 0 and x <= least
        return logpdf(where(lost, least, x)) - sum(where(lost, log(alpha), 0))
    }
    def pdf(x[]) { return exp(logpdf(x)) }
}
