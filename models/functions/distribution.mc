# What every law offers. A law's own def of the same name takes the place of one of these.

# the density of the law at x, or the probability of x if it is discrete
def pdf(law, x) {
    return exp(logpdf(law, x))
}

# P(X <= x)
def cdf(law, x) {
    return exp(logcdf(law, x))
}

# P(X > x)
def sf(law, x) {
    return exp(logsf(law, x))
}

# the least x with P(X <= x) >= p
def quantile(law, p) {
    require p >= 0 and p <= 1, "p must lie between 0 and 1"
    return invert(law, log(p), _log_rest_of(p))
}

# the quantile at u strictly between 0 and 1, by the fastest means that the law has
def from_unit(law, u) {
    return invert(law, log(u), log(1 - u))
}

# one draw, by inversion; X ~ law calls it
def sample(law) {
    U ~ unit()
    return from_unit(law, U)
}

# For Fisher scoring: its Hessian in the parameters is minus the information. A law that does not
# know its own has the square of the score stand in.
def _scoring_logpdf(law, x) { return -_change(_log_observed(law, x))^2 / 2 }

# Whether Sobol and Latin points should go through the quantile function, rather than the sampler.
def _suits_points(law) { return 1 }

# Whether a draw is an array.
def _is_vector(law) { return 0 }

# A point whose cdf is P(X < x).
def _just_below(law, x) { return where(law.discrete, ceil(x) - 1, x) }

# The quantile at p = 1 - q, fast where one uniform could stand for both.
def _from_tails(law, p, q) {
    central = min(p, q) > 1e-3
    x = from_unit(law, where(central, p, 0.5))
    return _patch(x, not central, tails -> invert(law, log(tails[1]), log(tails[2])), [p, q])
}

# The quantile at P(Z <= z), for a standard normal Z. Where erfc underflows, its series takes over.
def _from_score(law, z) {
    tail = erfc(abs(z) / sqrt(2)) / 2
    v = 1 / z^2
    series = (1 - v * (1 - v * (3 - v * (15 - v * (105 - v * 945))))) / (abs(z) * sqrt(2 * pi))
    remote = abs(z) > 37
    near = log(where(remote, series, tail)) - where(remote, z^2 / 2, 0)
    far = log1p(-tail)
    return invert(law, where(z < 0, near, far), where(z < 0, far, near))
}
