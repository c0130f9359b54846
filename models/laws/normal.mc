def _box_muller() {
    U[1:2] ~ unit()
    return sqrt(-2 * log(U[1])) * cos(2 * pi * U[2])
}

# Marsaglia's polar method: a point of the unit disc gives the angle and the radius.
def _polar_normal() {
    while 1 {
        U[1:2] ~ unit()
        point = 2 * U - 1
        square = sum(point^2)
        if square < 1 { return point[1] * sqrt(-2 * log(square) / square) }
    }
}

# the normal law; sd = 0 gives the mean itself; method is "inversion", "box_muller" or "polar"
law normal(mean=0, sd=1, method="inversion") {
    require _finite(mean), "mean must be finite"
    require sd >= 0 and sd < inf, "sd must be finite, and not negative"
    low = -inf; high = inf; discrete = 0
    if known(sd) and _value(sd) == 0 { low = mean; high = mean }
    if method != "inversion" {
        require method == "box_muller" or method == "polar", "method must be inversion, box_muller or polar"
    }

    def from_unit(u) { return fma(sd, inverse_normal(u), mean) }
    def sample() {
        if method == "inversion" {
            U ~ unit()
            return from_unit(U)
        }
        if method == "polar" { Z ~ _polar_normal() } else { Z ~ _box_muller() }
        return fma(sd, Z, mean)
    }
    def standard(x) { return where(sd == 0 and x == mean, inf, (x - mean) / sd) }
    def logpdf(x) {
        return where(sd > 0, -((x - mean) / sd)^2 / 2 - log(sd * sqrt(2 * pi)), where(x == mean, inf, -inf))
    }
    def _log_atom(x) { return where(sd == 0 and x == mean, 0, -inf) }
    def _pinches() { return [sd, mean] }
    def _atom_places() { return [mean] }
    def _scoring_logpdf(x) { return -(_change(x - mean)^2 / 2 + _change(sd)^2) / sd^2 }
    def cdf(x) { return erfc(-standard(x) / sqrt(2)) / 2 }
    def sf(x) { return erfc(standard(x) / sqrt(2)) / 2 }
    def logcdf(x) { return log_normal_cdf(standard(x)) }
    def logsf(x) { return log_normal_cdf(-standard(x)) }
    def invert(logp, logq) { return where(sd > 0, fma(sd, normal_invert(logp, logq), mean), mean) }
    def _from_tails(p, q) { return fma(where(p < q, sd, -sd), inverse_normal(min(p, q)), mean) }
    def _from_score(z) { return fma(sd, z, mean) }
    def _just_below(x) { return where(sd == 0 and x == mean, -inf, x) }
    def tilt(t) {
        require _finite(t), "the tilt t must be finite"
        return normal(fma(sd^2, t, mean), sd, method)
    }
    def cumulant(t) { return t * (mean + sd^2 * t / 2) }
}
