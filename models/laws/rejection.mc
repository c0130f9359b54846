# your own law, in proportion to the function density <= bound * pdf(envelope); squeeze <= density
law rejection(density, envelope, bound, squeeze=x -> 0) {
    require _positive(bound), "bound must be positive and finite"
    discrete = envelope.discrete
    if not _is_vector(envelope) { low = envelope.low; high = envelope.high }

    def _is_vector() { return _is_vector(envelope) }
    def checked_density(x, ceiling) {
        value = density(x)
        require value >= 0, "density must give a number that is not negative"
        require value <= ceiling * (1 + 1e-9), "the envelope is too low: density exceeds bound * pdf(envelope)"
        require squeeze(x) <= value * (1 + 1e-9), "the squeeze is too high: it exceeds density"
        return value
    }
    def sample() {
        while 1 {
            X ~ envelope
            U ~ unit()
            ceiling = bound * pdf(envelope, X)
            height = U * ceiling
            least = squeeze(X)
            # One draw in 64 that the squeeze would accept checks the density all the same.
            unsure = known(least) and least <= 0 or height >= least or U < 1 / 64 or least > ceiling
            if height < _patch(least, unsure, x -> checked_density(x, ceiling), X) { return X }
        }
    }

    def normalised() {
        require not _is_vector(envelope) and not discrete, "with a discrete or multivariate envelope, the law can only be drawn from"
        return _by_quadrature(x -> log(density(x) / bound), envelope, low, high, may_hide_peaks=1)
    }
    def _suits_points() {
        if _is_vector(envelope) or discrete { return 0 }
        return _can_scan(u -> density(from_unit(envelope, u)) + pdf(envelope, from_unit(envelope, u)) / bound)
    }
    def logpdf(x) { return logpdf(normalised(), x) }
    def logcdf(x) { return logcdf(normalised(), x) }
    def logsf(x) { return logsf(normalised(), x) }
    def invert(logp, logq) { return invert(normalised(), logp, logq) }
}
