# Payoffs on the extremes of a path, whose start at `spot` counts too. Between dates, the continuous
# ones take the log price for a Brownian bridge with volatility `vol`, which is exact under gbm.

# 1 for a barrier above and -1 for one below, and whether touching it knocks the payoff in.
def _barrier_kind(kind) {
    require is_text(kind), "kind must be a text such as 'down-and-out', in double quotes"
    up = kind == "up-and-out" or kind == "up-and-in"
    down = kind == "down-and-out" or kind == "down-and-in"
    require up or down, "kind must be 'down-and-out', 'down-and-in', 'up-and-out' or 'up-and-in'"
    return up - down, kind == "up-and-in" or kind == "down-and-in"
}

def _extreme(side, S[], spot) {
    require _number(spot), "spot must be a finite number"
    if side > 0 { return max(spot, max(S)) }
    return min(spot, min(S))
}

# The variance of the log price over each step.
def _step_variances(t[], S[], spot, vol) {
    require len(S) == len(t), "S must hold one price for each of the times t"
    require _amount(spot), "spot must be a finite number, and not negative"
    dt = _steps(t)
    return _step_vols(vol, t)^2 * dt
}

# An absorbed price has a logarithm far below all others, but a finite one.
def _log_price(S) { return max(log(S), -1e4) }

# `payoff` if it is knocked in or never knocked out at `level`, watched at the dates; else the rebate
def barrier(payoff, S[], spot, level, kind, rebate=0) {
    require dimensions(level) == 0, "level must be a number"
    side, knocks_in = _barrier_kind(kind)
    touched = side * _extreme(side, S, spot) >= side * level
    return where(touched == knocks_in, payoff, rebate)
}

# the mean of `barrier` given the prices at the dates, when the path is watched all the time
def continuous_barrier(payoff, t[], S[], spot, vol, level, kind, rebate=0) {
    require _number(level) and level > 0, "level must be a finite number above 0"
    side, knocks_in = _barrier_kind(kind)
    variances = max(_step_variances(t, S, spot, vol), 1e-290)
    # A bridge between points at the distances a and b stays clear with chance 1 - exp(-2 a b / variance).
    a = max(side * (log(level) - _log_price(spot)), 0)
    clear = 1
    for i in 1:len(t) {
        b = max(side * (log(level) - _log_price(S[i])), 0)
        clear *= -expm1(-2 / variances[i] * a * b)
        a = b
    }
    alive = where(knocks_in, 1 - clear, clear)
    return alive * payoff + (1 - alive) * rebate
}

def _continuous_extreme(side, t[], S[], spot, vol) {
    variances = _step_variances(t, S, spot, vol)
    from = side * _log_price(spot)
    highest = from
    for i in 1:len(t) {
        to = side * _log_price(S[i])
        peak ~ bridge_max(from, to, variances[i])
        highest = max(highest, peak)
        from = to
    }
    return exp(side * highest)
}

# the highest price of a path, drawn between its dates too
def path_max(t[], S[], spot, vol) {
    highest ~ _continuous_extreme(1, t, S, spot, vol)
    return highest
}

# the lowest price of a path, drawn between its dates too
def path_min(t[], S[], spot, vol) {
    lowest ~ _continuous_extreme(-1, t, S, spot, vol)
    return lowest
}

# the last price less the lowest (a call), or the highest less the last (a put), watched at the dates
def lookback(S[], spot, kind="call") {
    return european(S, _extreme(-_side(kind), S, spot), kind)
}

# a draw of `lookback` when the path is watched all the time
def continuous_lookback(t[], S[], spot, vol, kind="call") {
    strike ~ _continuous_extreme(-_side(kind), t, S, spot, vol)
    return european(S, strike, kind)
}
