# Andersen's quadratic-exponential step: a variance with the given mean, and with the variance
# vol_of_var^2 * spread, rising with the normal Z. Also gives the shock lean * variance / vol_of_var
# less the logarithm of its mean exponential, in a form that holds as vol_of_var vanishes.
def _quadratic_exponential(mean, spread, Z, vol_of_var, lean) {
    square = mean^2
    half = vol_of_var^2 / 2 * spread
    if half <= 0.75 * square {
        centre = sqrt(square - half)
        a = spread / (2 * (mean + centre) + 1e-300)
        b = sqrt(centre * a)
        move = (2 * b + vol_of_var * a * Z) * Z
        next = max(centre + vol_of_var * move, 0)
        base = 1 - 2 * lean * vol_of_var * a
        shock = lean * move - 2 * lean^2 * centre * a / base
        power = -0.5
    } else {
        scale = mean / 2 + half / mean
        next = scale * max(log(2 * mean / (scale * erfc(Z * sqrt(0.5)))), 0)
        slope = lean / vol_of_var
        base = 1 + slope * mean / (1 - slope * scale)
        shock = slope * next
        power = 1
    }
    return next, shock - power * log(base)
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
    apart = sqrt(1 - rho^2)

    W ~ wiener(t, 2)
    dW = increments(W)
    v = v0; x = 0
    for i in 1:len(t) {
        h = dt[i]
        decay = exp(-speed * h)
        span = _decayed(speed, h)
        fed = speed * level * span
        # The integral of V is taken as steady + weight * (v + next), which has the right mean.
        weight = _end_weight(speed, h)
        steady = level * (h - 2 * weight)
        gain = rho * (1 + speed * weight)
        lean = gain - vol_of_var * rho^2 * weight / 2
        require lean * vol_of_var * span < 1.2,
            "with this rho and vol_of_var, the times t must be closer for the price to have a mean"

        # W[1] is the price's own motion, split here into B and the part independent of B.
        Z = rho / sqrt(h) * dW[i][1] + apart / sqrt(h) * dW[i][2]
        Y = apart / sqrt(h) * dW[i][1] - rho / sqrt(h) * dW[i][2]
        next, shock = _quadratic_exponential(decay * v + fed, span * decay * v + span * fed / 2, Z, vol_of_var, lean)

        # The rest of the log price's variance: the share independent of B, and what B does within
        # the step that `next` does not show. With that, vol_of_var = 0 leaves no step bias.
        fixed = apart^2 * steady + rho^2 * level * (h - span) - gain^2 * span * fed / 2
        per_v = apart^2 * weight + rho^2 * span * (speed * weight)^2
        rest = max(per_v * v + fixed, 0) + apart^2 * weight * next
        x += shock + sqrt(rest) * Y - rest / 2
        v = next
        S[i] = spot * exp(x + growth[i]); V[i] = v
    }
    return S, V
}
