# the rising process whose step over a time h is gamma(shape * h, scale=scale)
def gamma_process(t[], shape, scale) {
    dt = _steps(t)
    require _amount(shape), "shape must be a finite number, and not negative"
    require _amount(scale), "scale must be a finite number, and not negative"
    if _end_first("step") and shape * scale > 0 {
        total ~ gamma(shape * last(t), scale=scale)
        path ~ _gamma_between(t, 0, len(t), shape, 0, total)
        return path
    }
    for i in 1:len(t) { step[i] ~ _gamma_around(shape * scale * dt[i], scale) }
    return cumsum(step)
}

# a gamma process that is tied to `to` at the last time, filled in by halving
def gamma_bridge(t[], shape, to) {
    dt = _steps(t)
    require _number(shape) and shape > 0, "shape must be a finite number above 0"
    require _amount(to), "to must be a finite number, and not negative"
    G ~ _gamma_between(t, 0, len(t), shape, 0, to)
    return G
}

# The values at t[left + 1], ..., t[right], given those at t[left] and t[right]; t[0] is time 0.
def _gamma_between(t[], left, right, shape, from, to) {
    if right == left + 1 { return [to] }
    middle = floor((left + right) / 2)
    start = where(left > 0, t[left], 0)
    share ~ beta(shape * (t[middle] - start), shape * (t[right] - t[middle]))
    between = min(from + share * (to - from), to)
    early ~ _gamma_between(t, left, middle, shape, from, between)
    late ~ _gamma_between(t, middle, right, shape, between, to)
    for i in 1:len(early) { G[i] = early[i] }
    for i in 1:len(late) { G[len(early) + i] = late[i] }
    return G
}

# a price whose logarithm moves by theta G + sigma W(G), on a gamma clock G of mean t and variance nu t
def variance_gamma(t[], spot, drift, sigma, nu, theta) {
    dt = _steps(t)
    require _amount(spot), "spot must be a finite number, and not negative"
    require _curve(drift, t),
        "drift must be a finite number, one for each time, or a function of time"
    require _amount(sigma), "sigma must be a finite number, and not negative"
    require _amount(nu), "nu must be a finite number, and not negative"
    require _number(theta), "theta must be a finite number"
    gain = theta + sigma^2 / 2
    require nu * gain < 1, "nu * (theta + sigma^2 / 2) must be below 1, or the price has no mean"
    trend = _accumulated(drift, t) - gain * _log1p_ratio(-nu * gain) * t

    W ~ wiener(t)
    Z = shocks(W, t)
    x = 0
    for i in 1:len(t) {
        clock ~ _gamma_around(dt[i], nu)
        x += theta * clock + sigma * sqrt(clock) * Z[i]
        S[i] = spot * exp(x + trend[i])
    }
    return S
}
