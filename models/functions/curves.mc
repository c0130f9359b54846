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
