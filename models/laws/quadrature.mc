def _panel_area(f, a, b) {
    area = _adaptive_integral(f, a, b, 1e-10, (end, so_far) -> 0)
    return area
}

# The integral of f by the midpoint rule on a fine grid, and what a jump can add to it. They are NaN
# unless they can be found before the run.
def _scanned_area(f, a, b) {
    step = (b - a) / 2^15
    found = _scan(i -> f(a + step * (i - 0.5)), 2^15)
    return step * found
}

def _can_scan(f) { return known(f(0.5)) and not is_missing(_scanned_area(f, 0, 1)[1]) }

# The upper ends and the areas of at least `count` panels that cover [a, b]. A panel is halved as
# long as the scan finds a peak or a gap in it that the quadrature steps over.
def _scanned_panels(f, a, b, count, tolerance) {
    if count <= 1 {
        area = _panel_area(f, a, b)
        scanned = _scanned_area(f, a, b)
        enough = is_missing(scanned[1]) or abs(scanned[1] - area) <= scanned[2] + tolerance
        if not known(enough) { checked = _demand_no_peak_missed(enough) }
        if not known(enough) or enough { return [b], [area] }
    }
    early_ends, early = _scanned_panels(f, a, (a + b) / 2, count / 2, tolerance)
    late_ends, late = _scanned_panels(f, (a + b) / 2, b, count / 2, tolerance)
    return _joined(early_ends, late_ends), _joined(early, late)
}

# Scores skip checks, so they are given a factor to fail by.
def _demand_no_peak_missed(condition) {
    require condition, "the density has a peak or gap too narrow for its quadrature; give the envelope that shape too, as with mixture"
    return where(negligible(condition), 1, 0 / 0)
}

# The midpoint rule for f on (0, 1), and a bound on its error. The far end of the loop keeps it from
# being written out.
def _midpoint_rule(f, count) {
    total = 0; variation = 0; previous = f(0)
    for i in 1:2^40 {
        y = f(min((i - 0.5) / count, 1))
        variation += abs(y - previous); previous = y
        if i > count { return total / count, variation / (2 * count) }
        total += y
    }
    return 0, 0
}

# As 0 <= f <= 1, a peak that holds 1% of the total is wider than five of these steps.
def _check_total(f, total) {
    scanned, slack = _midpoint_rule(f, min(negligible(ceil(512 / _value(total))), 2^16))
    return _demand_no_peak_missed(abs(scanned - total) <= slack + 0.004 * total)
}

# The law whose density is in proportion to exp(logdensity), by quadrature over the quantiles of
# a law `base` with tails at least as heavy. It completes the laws that are drawn by rejection.
# A density that `may_hide_peaks` must stay under that of `base`.
law _by_quadrature(logdensity, base, low, high, may_hide_peaks) {
    discrete = 0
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
    scanned = may_hide_peaks and _can_scan(ratio)
    if scanned {
        ends, areas = _scanned_panels(ratio, 0, 1, 16, 1e-5 * _scanned_area(ratio, 0, 1)[1] + 1e-9)
    } else {
        ends = range(16) / 16
        for i in 1:16 { areas[i] = _panel_area(ratio, (i - 1) / 16, i / 16) }
    }
    edges = _joined([0], ends)
    total = sum(areas)
    require _positive(total), "the density must have a positive, finite integral"
    if may_hide_peaks and not scanned { checked = _check_total(ratio, total) } else { checked = 1 }
    panel = categorical(areas / total)
    if scoring() { total *= checked }

    def piece_area(from, to) {
        area = _lobatto(ratio, from, to)
        return area
    }
    def pieces(i, reached) {
        before, left, right, after = _adaptive_integral(ratio, edges[i], edges[i + 1], 1e-10, reached)
        return before, left, right, after
    }
    def panel_of(u) { return 1 + _count_below(ends[1:len(ends) - 1], u) }
    def below(u) {
        i = panel_of(u)
        before, left = pieces(i, (end, area) -> end >= u)
        return min(cdf(panel, i - 1) + (before + piece_area(left, u)) / total, 1)
    }
    def above(u) {
        i = panel_of(u)
        before, left, right, after = pieces(i, (end, area) -> end >= u)
        return min(sf(panel, i) + (after + piece_area(u, right)) / total, 1)
    }
    def logpdf(x) { return where(x < low or x > high or not _finite(x), -inf, logdensity(x) - log(share * total)) }
    def logcdf(x) { return log(below(place(x))) }
    def logsf(x) { return log(above(place(x))) }
    def invert(logp, logq) {
        i = invert(panel, logp, logq)
        wanted = total * where(logp < logq, exp(logp) - cdf(panel, i - 1), sf(panel, i - 1) - exp(logq))
        before, left, right = pieces(i, (end, area) -> area >= wanted)
        u = _least_root(v -> before + piece_area(left, v) - wanted, left, right, 0, 1e-13 * wanted)
        x = _clamp(point(u), low, high)
        return where(logp == -inf, low, where(logq == -inf, high, x))
    }
}
