# Andersen's quadratic-exponential step: a variance that rises with the normal Z, and has the exact
# mean and spread. The second result is lean * next / vol_of_var less the logarithm of its mean
# exponential, which the quadratic arm gives in a form that holds as vol_of_var vanishes.
def _quadratic_exponential(v, h, Z, speed, level, vol_of_var, lean) {
    decay = exp(-speed * h)
    span = _decayed(speed, h)
    fed = speed * level * span
    mean = fma(decay, v, fed)
    half_variance = fma(vol_of_var^2 * span * decay / 2, v, vol_of_var^2 * span * fed / 4)
    slack = mean^2 - half_variance
    # The first test implies the second for every v, and so spares the other arm.
    if vol_of_var^2 <= 3 * speed * level or negligible(half_variance <= 3 * slack) {
        # next = (sqrt(centre) + vol_of_var * sqrt(a) * Z)^2
        centre = sqrt(slack)
        if vol_of_var^2 * span > 1e-7 {
            a = (mean - centre) * (1 / vol_of_var^2)
        } else {
            a = span * (decay * v / 2 + fed / 4) / (mean + centre + 1e-300)
        }
        square = 4 * centre * a
        move = fma(sqrt(square), Z, vol_of_var * a * Z^2)
        next = fma(vol_of_var, move, centre)
        base = 1 - 2 * lean * vol_of_var * a
        shock = lean * move - lean^2 / 2 * (square / base)
        power = 0.5
    } else {
        # next is exponential with chance mean / scale, and else 0.
        scale = half_variance / mean + mean / 2
        next = max(scale * log(mean / (scale * _normal_tail(Z))), 0)
        slope = lean / vol_of_var
        base = 1 + slope * (mean / (1 - slope * scale))
        shock = slope * next
        power = -1
    }
    return max(next, 0), shock + power * log(base)
}

# S, V: dS = drift S dt + sqrt(V) S dW and dV = speed (level - V) dt + vol_of_var sqrt(V) dB, where
# rho correlates W and B; by Andersen's QE scheme with the martingale correction (approximate)
def heston(t[], spot, drift, v0, speed, level, vol_of_var, rho) {
    dt = _steps(t)
    require _amount(spot), "spot must be a finite number, and not negative"
    require _curve(drift, t),
        "drift must be a finite number, one for each time, or a function of time"
    require _amount(v0), "v0 must be a finite number, and not negative"
    require _amount(speed), "speed must be a finite number, and not negative"
    require _amount(level), "level must be a finite number, and not negative"
    require _amount(vol_of_var), "vol_of_var must be a finite number, and not negative"
    require _number(rho) and abs(rho) <= 1, "rho must be a number from -1 to 1"
    warn "heston is approximate: the error bar leaves out its step bias, which halving the steps shows"
    growth = _accumulated(drift, t)

    # The second motion is B, and the first is the part of W that is independent of B.
    stratified = _end_first("W")
    W ~ wiener(t, 2)
    Z = shocks(W, t)
    # Strata cut the first motion, so there it stands for the whole of W.
    if stratified { Z = dot(Z, [[sqrt(1 - rho^2), rho], [-rho, sqrt(1 - rho^2)]]) }
    v = v0; x = 0
    for i in 1:len(t) {
        h = dt[i]
        span = _decayed(speed, h)
        # The integral of V is taken as steady + weight * (v + next), which has the exact mean.
        weight = _end_weight(speed, h)
        steady = level * (h - 2 * weight)
        gain = rho * (1 + speed * weight)
        lean = gain - vol_of_var * rho^2 * weight / 2
        require lean * vol_of_var * span < 1.2,
            "with this rho and vol_of_var, the times t must be closer for the price to have a mean"
        next, shock = _quadratic_exponential(v, h, Z[i][2], speed, level, vol_of_var, lean)

        # The rest of the log price's variance: the share independent of B, and what B does within
        # the step that `next` does not show. The latter keeps long steps right at a small vol_of_var.
        fixed = (1 - rho^2) * steady + level * (rho^2 * (h - span) - speed * (gain * span)^2 / 2)
        per_v = (1 - rho^2) * weight + rho^2 * span * (speed * weight)^2
        rest = max(fma(per_v, v, fixed), 0) + (1 - rho^2) * weight * next
        x = fma(sqrt(rest), Z[i][1], x + shock - rest / 2)
        v = next
        S[i] = spot * exp(x + growth[i]); V[i] = v
    }
    return S, V
}
