# The lengths of the steps to the times t.
def _steps(t[]) {
    require len(t) > 0, "t must hold at least one time"
    dt = increments(t)
    require dt > 0 and dt < inf, "the times t must increase, and start after 0"
    return dt
}

# standard Brownian motion at the times t
def brownian(t[]) {
    dt = _steps(t)
    W ~ wiener(t)
    return W
}

# geometric Brownian motion, with E S(t) = spot * exp(drift * t)
def gbm(t[], spot, drift, vol) {
    require spot >= 0, "spot must not be negative"
    require vol >= 0, "vol must not be negative"
    W ~ brownian(t)
    return spot * exp(fma(vol, W, (drift - vol^2 / 2) * t))
}
