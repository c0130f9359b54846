# The cube root of a gamma variate over d = shape - 1/3 is nearly normal (Marsaglia and Tsang):
# 1 + w is accepted with chance exp(3 d (log(1 + w) - w + w^2/2 - w^3/3)). The series' remainder
# bounds that from below, so that few lanes need the logarithms.
def _gamma_in_doubt(d, w, u) { return u * min(1 + w, 1) < (w * w)^2 * (0.75 * d) }

# A gamma variate of scale 1, for shape >= 1.
def _gamma_above_one(shape) {
    d = shape - 1 / 3
    c = 1 / (3 * sqrt(d))
    U[1:2] ~ unit()
    w = c * inverse_normal(U[1])
    u = U[2]
    open = _gamma_in_doubt(d, w, u)
    while open {
        V[1:2] ~ unit()
        rejected = w <= -1 or log(1 - u) > 3 * d * (log1p(w) - w * (1 - w * (1 / 2 - w / 3)))
        w = where(rejected, c * inverse_normal(V[1]), w)
        u = V[2]
        open = rejected and _gamma_in_doubt(d, w, u)
    }
    root = 1 + w
    return root * root * root * d
}

# A gamma variate of scale 1 as G exp(L / shape), which keeps what a tiny shape would underflow.
def _gamma_parts(shape) {
    G ~ _gamma_above_one(shape + (shape < 1))
    U ~ unit()
    return G, where(shape < 1, log(U), 0)
}

# A gamma variate of scale 1, for shape >= 0.
def _gamma_variate(shape) {
    if known(shape) and shape == 1 {
        E ~ exponential(scale=1)
        return E
    }
    G, L ~ _gamma_parts(shape)
    return where(shape < 1, G * exp(L * (1 / shape)), G)
}

# the gamma law, with mean shape / rate = shape * scale
law gamma(shape, rate | scale) {
    require _positive(shape), "shape must be positive and finite"
    if given(rate) {
        require _positive(rate), "rate must be positive and finite"
        scale = 1 / rate
    } else {
        require _positive(scale), "scale must be positive and finite"
        rate = 1 / scale
    }
    low = 0; high = inf; discrete = 0

    def sample() {
        G ~ _gamma_variate(shape)
        return scale * G
    }
    def logpdf(x) { return log_gamma_density(shape, x / scale) - log(scale) }
    def _piles_up() { return [_may_be_under(shape, 1), 0] }
    def logcdf(x) { return log_gamma_p(shape, x / scale) }
    def logsf(x) { return log_gamma_q(shape, x / scale) }
    def invert(logp, logq) { return scale * gamma_invert(shape, logp, logq) }
    def tilt(t) {
        require t < rate, "the tilt t must be below the rate"
        return gamma(shape, rate=rate - t)
    }
    def cumulant(t) { return where(t < rate, -shape * _log_of((rate - t) / rate, t / rate), inf) }
}
