# The law whose density is in proportion to exp(logdensity), by quadrature over the quantiles of
# a law `base` with tails at least as heavy. It completes the laws that are drawn by rejection.
law _by_quadrature(logdensity, base, low, high) {
    discrete = 0
    panels = 16
    first = cdf(base, low)
    share = cdf(base, high) - first

    # From (0, 1) to the support, and back.
    def point(u) { return from_unit(base, _clamp(fma(u, share, first), 2^-53, 1 - 2^-53)) }
    def place(x) { return _clamp((cdf(base, x) - first) / share, 0, 1) }
    def ratio(u) {
        x = point(_clamp(u, 1e-13, 1 - 1e-13))
        logbase = logpdf(base, x)
        return where(logbase < inf and x >= low and x <= high, exp(logdensity(x) - logbase), 0)
    }
    def area(from, to) { return _adaptive_integral(ratio, from, to, 1e-10) }
    areas = zeros(panels)
    for i in 1:panels { areas[i] = area((i - 1) / panels, i / panels) }
    total = sum(areas)
    require _positive(total), "the density must have a positive, finite integral"
    panel = categorical(areas / total)

    def below(u) {
        i = floor(u * panels)
        return min(cdf(panel, i) + area(i / panels, u) / total, 1)
    }
    def above(u) {
        i = ceil(u * panels)
        return min(sf(panel, i) + area(u, i / panels) / total, 1)
    }
    def logpdf(x) { return where(x < low or x > high or not _finite(x), -inf, logdensity(x) - log(share * total)) }
    def logcdf(x) { return log(below(place(x))) }
    def logsf(x) { return log(above(place(x))) }
    def invert(logp, logq) {
        i = invert(panel, logp, logq)
        start = (i - 1) / panels
        wanted = total * where(logp < logq, exp(logp) - cdf(panel, i - 1), sf(panel, i - 1) - exp(logq))
        u = _least_root(v -> area(start, v) - wanted, start, i / panels, 0, 1e-13 * wanted)
        x = _clamp(point(u), low, high)
        return where(logp == -inf, low, where(logq == -inf, high, x))
    }
}
