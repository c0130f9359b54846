# the broken line through the points (xs, ys) at x, which is level beyond the ends
def interpolate(x, xs[], ys[]) {
    n = len(xs)
    require n > 0 and len(ys) == n, "xs and ys must be equally long, and not empty"
    if dimensions(x) > 0 {
        for i in 1:len(x) { y[i] = interpolate(x[i], xs, ys) }
        return y
    }
    left = xs[1:n - 1]; right = xs[2:n]
    require left < right and _finite(right - left), "xs must be finite, and increase"
    # A sum of ramps needs no search, and has no jump to stop a pathwise derivative.
    return ys[1] + sum((ys[2:n] - ys[1:n - 1]) / (right - left) * (_clamp(x, left, right) - left))
}

def _panel(f, a, b) {
    area = _lobatto(f, a, b)
    require _finite(area), "a function of time must be finite from time 0 on"
    return area
}

# Halves [a, b] until that changes neither its integral, of which `whole` is the estimate so far, nor
# the integral's derivatives. A breakpoint that a parameter moves is so approached within its play,
# and counts as a jump.
def _refined(f, a, b, whole, tolerance, play_tolerance) {
    middle = (a + b) / 2
    left = _panel(f, a, middle)
    right = _panel(f, middle, b)
    change = left + right - whole
    rounding = 1e-14 * (abs(_value(left)) + abs(_value(right)))
    play_rounding = rounding + 1e-6 * (abs(_play(left)) + abs(_play(right)))
    if not known(_value(change)) {
        warn "a function of time that varies during the run is integrated by a fixed rule, which needs it to be smooth within each step"
    } else if abs(_value(change)) > max(tolerance, rounding) or abs(_play(change)) > max(play_tolerance, play_rounding) {
        early = _refined(f, a, middle, left, tolerance, play_tolerance)
        return early + _refined(f, middle, b, right, tolerance, play_tolerance)
    }
    return left + right
}

def _integral(f, a, b) {
    size = _value(_panel(s -> abs(f(s)), a, b))
    play = _value(_panel(s -> abs(_play(f(s))), a, b)) + 1e-8 * size
    return _refined(f, a, b, _panel(f, a, b), 1e-12 * size, 1e-7 * play)
}
