# The slope of a chord, in the direction from x to y. Nothing bounds it if h is unknown or -inf at x.
def _rise(x, hx, y, hy) { return where(hx > -inf, (hy - hx) / abs(y - x), inf) }

# A point where the concave h is within 1/4 of its greatest value, found by narrowing a bracket.
def _near_peak(h, a, peak, b) {
    top = h(peak)
    require _finite(top), "logdensity must be finite at start: give a start where the density is positive"
    ha = -inf; hb = -inf
    rise_at_a = inf; rise_at_b = inf
    stride = max(abs(peak), 1)
    open = 1
    while open {
        right = b - peak > peak - a
        step = min(max(b - peak, peak - a) / 2, stride)
        x = where(right, peak + step, peak - step)
        require _finite(x + x), "logdensity must fall away on both sides, or low and high be finite"
        y = h(x)
        open = a < x and x < b and x != peak
        rose = y > top
        end = where(rose, peak, x); height = where(rose, top, y)
        if right == rose {
            rise_at_a = _rise(a, ha, end, height); a = end; ha = height
        } else {
            rise_at_b = _rise(b, hb, end, height); b = end; hb = height
        }
        if rose { peak = x; top = y; stride *= 2 }
        # By concavity, the chords on either side of a part of the bracket bound what it can gain.
        gain_left = min(_rise(b, hb, peak, top) * (peak - a), where(rise_at_a < inf, ha - top + rise_at_a * (peak - a), inf))
        gain_right = min(_rise(a, ha, peak, top) * (b - peak), where(rise_at_b < inf, hb - top + rise_at_b * (b - peak), inf))
        open = open and (b - a == inf or max(gain_left, gain_right) > 0.25)
    }
    return peak
}

# The envelope of Gilks: the chords of a concave function lie above it once they are extended. From
# each node x, of height y, one exponential piece runs left and one right, until it meets another.
law _hull(x[], y[], low, high) {
    n = len(x)
    slope = (y[2:n] - y[1:n - 1]) / (x[2:n] - x[1:n - 1])
    for i in 1:n - 1 {
        # The share of the interval from x[i] to x[i + 1] that the piece from the left covers.
        share[i] = i == n - 1
        if i > 1 and i < n - 1 {
            bend = slope[i - 1] - slope[i + 1]
            share[i] = where(bend > 0, _clamp((slope[i] - slope[i + 1]) / bend, 0, 1), 0.5)
        }
    }
    gaps = x[2:n] - x[1:n - 1]
    origin = _joined(x[1:n - 1], x[2:n])
    level = _joined(y[1:n - 1], y[2:n])
    slopes = _joined(slope, slope)
    span = _joined(_joined([low - x[1]], ((share - 1) * gaps)[1:n - 2]),
                   _joined((share * gaps)[2:n - 1], [high - x[n]]))
    rise = _times(slopes, span)
    growth = expm1(rise)
    areas = exp(level) * abs(where(rise == 0, span, growth / slopes))
    require sum(areas) < inf, "the density is not log-concave, or has no finite integral"

    # A point, and the envelope's logarithm there.
    def propose() {
        K ~ categorical(areas / sum(areas))
        U ~ unit()
        lift = log1p(U * growth[K])
        return origin[K] + where(lift == 0, U * span[K], lift / slopes[K]), level[K] + lift
    }
    def beyond(point) {
        return where(point < x[1], y[1] + slope[1] * (point - x[1]), y[n] + slope[n - 1] * (point - x[n]))
    }
    def chord(point) {
        i = 1 + _count_below(x[2:n - 1], point)
        return where(point < x[1] or point > x[n], -inf, y[i] + slope[i] * (point - x[i]))
    }
}

# your own law, in proportion to exp(logdensity) for a concave function logdensity on (low, high)
law adaptive_rejection(logdensity, low=-inf, high=inf, start=_middle(low, high)) {
    require low < high, "low must be below high"
    require start > low and start < high, "start must lie between low and high"
    discrete = 0

    peak = _near_peak(logdensity, low, start, high)
    top = logdensity(peak)
    slack = 1e-7 + 1e-13 * abs(top)
    def h(x) { return logdensity(x) - top }

    # The nodes cover the range over which the density falls by e^4, or the support ends.
    def reach(side, room) { return _least_root(d -> -h(peak + side * d) - 4, 0, room, 0, 0.5) }
    left = reach(-1, peak - low)
    width = left + reach(1, high - peak)
    require _positive(width), "logdensity must fall away on both sides, or low and high be finite"
    nodes = peak - left + width * _clamp((range(9) - 1) / 8, 1e-6, 1 - 1e-6)
    for i in 1:9 { heights[i] = h(nodes[i]) }
    require _finite(heights), "logdensity must be finite between low and high"
    hull = _hull(nodes, heights, low, high)
    require increments(hull.slope)[2:8] * width <= 16 * slack, "the density is not log-concave"

    # Draws would seldom reach a second hump far away, so look for one.
    for i in 1:8 {
        for side in 0:1 {
            far = peak + where(side, width, -width) * 2^(i - 1)
            if far > low and far < high {
                require h(far) <= beyond(hull, far) + 2^(i + 4) * slack, "the density is not log-concave"
            }
        }
    }

    def sample() {
        while 1 {
            X, ceiling ~ propose(hull)
            U ~ unit()
            if X > low and X < high {
                y = h(X)
                require y <= ceiling + 64 * slack and y >= chord(hull, X) - 64 * slack, "the density is not log-concave"
                if log(U) < y - ceiling { return X }
            }
        }
    }

    def normalised() {
        return _by_quadrature(x -> h(x) - log(width), cauchy(peak, width / 4), low, high, may_hide_peaks=0)
    }
    def logpdf(x) { return logpdf(normalised(), x) }
    def logcdf(x) { return logcdf(normalised(), x) }
    def logsf(x) { return logsf(normalised(), x) }
    def invert(logp, logq) { return invert(normalised(), logp, logq) }
}
