# What the processes share. A curve is a number, an array with one value for each step, or a
# function of time.

def _number(x) {
    if is_function(x) or dimensions(x) > 0 { return 0 }
    return _finite(x)
}
def _amount(x) {
    if is_function(x) or dimensions(x) > 0 { return 0 }
    return x >= 0 and x < inf
}
def _count(n) { return _number(n) and known(n) and n >= 1 and _whole(n) }

def _curve(f, t[]) {
    if is_function(f) { return 1 }
    if dimensions(f) == 0 { return _finite(f) }
    return dimensions(f) == 1 and len(f) == len(t) and min(_finite(f))
}

# The lengths of the steps to the times t.
def _steps(t[]) {
    require len(t) > 0, "t must hold at least one time"
    dt = increments(t)
    require dt > 0 and dt < inf, "the times t must increase, and start after 0"
    return dt
}

# The value of a curve at the end of each step.
def _values_at(f, t[]) {
    if not is_function(f) { return f }
    for i in 1:len(t) { values[i] = f(t[i]) }
    return values
}

# The mean of a curve over each step.
def _step_means(f, t[]) {
    if not is_function(f) { return f + zeros(len(t)) }
    return _step_integrals(f, t) / increments(t)
}

# The integral of a curve from 0 to each time.
def _accumulated(f, t[]) {
    if dimensions(f) == 0 and not is_function(f) { return f * t }
    return cumsum(_step_means(f, t) * increments(t))
}

# The constant volatility that gives each step the variance that the curve gives it.
def _step_vols(vol, t[]) {
    require _curve(vol, t), "vol must be a finite number, one for each time, or a function of time"
    if is_function(vol) { return sqrt(_step_means(s -> _checked_vol(vol(s))^2, t)) }
    return _step_means(_checked_vol(vol), t)
}
def _checked_vol(vol) {
    require is_missing(vol) or vol >= 0, "vol must not be negative"
    return vol
}

# expm1(x) / x and log1p(x) / x. Their series keep the limit at 0, and the derivatives near it.
def _expm1_ratio(x) {
    return where(abs(x) < 1e-4, 1 + x * (1 / 2 + x * (1 / 6 + x / 24)), expm1(x) / x)
}
def _log1p_ratio(x) {
    return where(abs(x) < 1e-4, 1 - x * (1 / 2 - x * (1 / 3 - x / 4)), log1p(x) / x)
}

# The integral of exp(-speed * s) from 0 to h.
def _decayed(speed, h) { return h * _expm1_ratio(-speed * h) }

# A gamma variate with this mean and scale, or the mean itself where no spread would show.
def _gamma_around(mean, scale) {
    if mean == 0 or scale <= 1e-40 * mean { return mean }
    G ~ gamma(mean / scale, scale=scale)
    return G
}
