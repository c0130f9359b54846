# Prices at time 0 under gbm with the drift rate - dividend, for checks and for controls.

# The mean payoff on a lognormal price with this mean, whose logarithm has this variance.
def _black(forward, strike, variance, kind) {
    side = _side(kind)
    d = log(forward / strike) / sqrt(variance)
    half = sqrt(variance) / 2
    spread = forward * cdf(normal(), side * (d + half)) - strike * cdf(normal(), side * (d - half))
    regular = _above_zero(variance) and _above_zero(forward) and _above_zero(strike)
    return where(regular, side * spread, max(side * (forward - strike), 0))
}

def _check_market(spot, rate, vol, dividend) {
    require spot >= 0 and spot < inf, "spot must be finite, and not negative"
    require _finite(rate), "rate must be finite"
    require vol >= 0 and vol < inf, "vol must be finite, and not negative"
    require _finite(dividend), "dividend must be finite"
    return 1
}

# the price of a European option that expires at T
def black_scholes(spot, strike, rate, vol, T, kind="call", dividend=0) {
    valid = _check_market(spot, rate, vol, dividend)
    require _finite(strike), "strike must be finite"
    require T >= 0 and T < inf, "T must be finite, and not negative"
    return exp(-rate * T) * _black(spot * exp((rate - dividend) * T), strike, vol^2 * T, kind)
}

# the price of geometric_asian on the dates t, paid at the last of them
def geometric_asian_price(t[], spot, strike, rate, vol, kind="call", dividend=0) {
    valid = _check_market(spot, rate, vol, dividend)
    require _finite(strike), "strike must be finite"
    # Each step of the Brownian motion moves the share of the dates that are still to come.
    share = 1 - (range(len(t)) - 1) / len(t)
    variance = vol^2 * sum(share^2 * _steps(t))
    forward = spot * exp((rate - dividend - vol^2 / 2) * mean(t) + variance / 2)
    return exp(-rate * last(t)) * _black(forward, strike, variance, kind)
}
