# Square-root diffusions: dr = speed (level - r) dt + vol sqrt(r) dW.

def _check_cir(r0, speed, vol) {
    require _amount(r0), "r0 must be a finite number, and not negative"
    require _amount(speed), "speed must be a finite number, and not negative"
    require _amount(vol), "vol must be a finite number, and not negative"
    return 1
}

# The rate a time h later is c times a noncentral chi-square, with d = fed / c degrees of freedom
# and noncentrality kept / c. Nothing here divides by c, so vol may vanish.
def _cir_step(r, h, Z, speed, level, vol) {
    kept = r * exp(-speed * h)
    fed = speed * level * _decayed(speed, h)
    c = vol^2 * _decayed(speed, h) / 4
    shock = vol / 2 * sqrt(_decayed(speed, h)) * Z
    if fed >= c {
        # One degree of freedom carries all the noncentrality.
        moved = (sqrt(kept) + shock)^2
        fed -= c
    } else {
        # The law is a Poisson mixture, whose first event comes at E and brings two degrees.
        E ~ exponential(rate=1)
        Y ~ normal()
        left = kept - 2 * c * E
        moved = where(left > 0, (sqrt(max(left, 0)) + shock)^2 + c * Y^2, 0)
    }
    G ~ _gamma_around(fed, 2 * c)
    return moved + G
}

# the Cox-Ingersoll-Ross rate, dr = speed (level - r) dt + vol sqrt(r) dW
def cir(t[], r0, speed, level, vol) {
    dt = _steps(t)
    valid = _check_cir(r0, speed, vol)
    require _amount(level),
        "level must be a finite number, and not negative; cir_euler takes a curve"
    W ~ wiener(t)
    Z = shocks(W, t)
    x = r0
    for i in 1:len(t) {
        x ~ _cir_step(x, dt[i], Z[i], speed, level, vol)
        r[i] = x
    }
    return r
}

# r, factors: the sum of independent CIR factors, and each of them as factors[factor][step]
def multi_cir(t[], r0[], speed[], level[], vol[]) {
    dt = _steps(t)
    n = len(r0)
    require n > 0 and len(speed) == n and len(level) == n and len(vol) == n,
        "r0, speed, level and vol must each hold one number for every factor"
    for j in 1:n { valid = _check_cir(r0[j], speed[j], vol[j]) }
    require level >= 0 and level < inf, "level must be finite, and not negative"
    W ~ wiener(t, n)
    Z = shocks(W, t)
    x = r0
    for i in 1:len(t) {
        for j in 1:n { x[j] ~ _cir_step(x[j], dt[i], Z[i][j], speed[j], level[j], vol[j]) }
        r[i] = sum(x); factors[i] = x
    }
    return r, transpose(factors)
}

# the CIR rate with a level that may vary in time, by Euler steps with full truncation (approximate)
def cir_euler(t[], r0, speed, level, vol) {
    dt = _steps(t)
    valid = _check_cir(r0, speed, vol)
    require _curve(level, t),
        "level must be a finite number, one for each time, or a function of time"
    levels = _step_means(level, t)
    require levels >= 0, "level must not be negative"
    require speed * dt <= 1,
        "Euler steps overshoot the level unless the times t are at most 1 / speed apart"
    warn "cir_euler is approximate: the error bar leaves out its step bias, which halving the steps shows"
    W ~ wiener(t)
    Z = shocks(W, t)
    x = r0
    for i in 1:len(t) {
        x += speed * dt[i] * (levels[i] - max(x, 0)) + vol * sqrt(dt[i]) * sqrt(max(x, 0)) * Z[i]
        r[i] = max(x, 0)
    }
    return r
}
