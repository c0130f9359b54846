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

# Lobatto's rule of five points. It reads both ends, and so sees a jump wherever that lies.
def _lobatto(f, a, b) {
    middle = (a + b) / 2
    reach = sqrt(3 / 7) * (b - a) / 2
    weighted = 9 * (f(a) + f(b)) + 49 * (f(middle - reach) + f(middle + reach)) + 64 * f(middle)
    require _finite(weighted), "a function of time must be finite from time 0 on"
    return weighted * (b - a) / 180
}

# Halves [a, b] until that no longer changes its integral, of which `whole` is the estimate so far.
def _refined(f, a, b, whole, tolerance) {
    middle = (a + b) / 2
    left = _lobatto(f, a, middle)
    right = _lobatto(f, middle, b)
    if not known(left + right) {
        warn "a function of time that varies during the run is integrated by a fixed rule, which needs it to be smooth within each step"
    } else if abs(left + right - whole) > max(tolerance, 1e-14 * (abs(left) + abs(right))) {
        return _refined(f, a, middle, left, tolerance) + _refined(f, middle, b, right, tolerance)
    }
    return left + right
}

def _integral(f, a, b) {
    return _refined(f, a, b, _lobatto(f, a, b), 1e-12 * _lobatto(s -> abs(f(s)), a, b))
}
