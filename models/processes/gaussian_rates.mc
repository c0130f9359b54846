# Short rates that are dx = -speed x dt + vol dW plus a known curve. The rate and its integral are
# jointly normal, so that both are exact over steps of any length.

# Given x at both ends of a step, its integral has the mean _end_weight * (their sum), and the
# variance vol^2 * _bridge_variance. At speed 0 these are h / 2 and h^3 / 12.
def _end_weight(speed, h) { return _decayed(speed, h) / (1 + exp(-speed * h)) }
def _bridge_variance(speed, h) {
    z = (speed * h)^2
    series = 1 / 12 - z * (1 / 120 - z * (17 / 20160 - z * 31 / 362880))
    return where(z < 0.01, h^3 * series, (h - 2 * _end_weight(speed, h)) / speed^2)
}

# x, which starts at 0, and its integral.
def _reverting_noise(t[], speed, vol) {
    dt = _steps(t)
    require _amount(speed), "speed must be a finite number, and not negative"
    require _amount(vol), "vol must be a finite number, and not negative"
    W ~ wiener(t, 2)
    Z = shocks(W, t)
    x = 0; area = 0
    for i in 1:len(t) {
        h = dt[i]
        next = exp(-speed * h) * x + vol * sqrt(_decayed(2 * speed, h)) * Z[i][1]
        area += _end_weight(speed, h) * (x + next) + vol * sqrt(_bridge_variance(speed, h)) * Z[i][2]
        x = next
        noise[i] = x; integral[i] = area
    }
    return noise, integral
}

# r, integral: the short rate dr = speed (level - r) dt + vol dW, and its integral from time 0
def vasicek(t[], r0, speed, level, vol) {
    require _number(r0), "r0 must be a finite number"
    require _number(level), "level must be a finite number"
    x, area ~ _reverting_noise(t, speed, vol)
    r = r0 + (r0 - level) * expm1(-speed * t) + x
    return r, level * t + (r0 - level) * _decayed(speed, t) + area
}

# r, integral: Vasicek's rate with the level that makes its bonds match today's forward curve
def hull_white(t[], forward, speed, vol) {
    require _curve(forward, t),
        "forward must be a finite number, one for each time, or a function of time"
    x, area ~ _reverting_noise(t, speed, vol)
    area_variance = vol^2 * (_bridge_variance(speed, t) + _end_weight(speed, t)^2 * _decayed(2 * speed, t))
    r = _values_at(forward, t) + (vol * _decayed(speed, t))^2 / 2 + x
    return r, _accumulated(forward, t) + area_variance / 2 + area
}

# r, integral: dr = g(t) dt + vol dW, with the g that makes its bonds match today's forward curve
def ho_lee(t[], forward, vol) {
    r, integral ~ hull_white(t, forward, 0, vol)
    return r, integral
}
