# dS = drift S dt + vol(t, S) S dW, by Euler steps in the log price (approximate)
#
# A step reads vol at its middle time and its first price.
def local_vol(t[], spot, drift, vol) {
    dt = _steps(t)
    require _amount(spot), "spot must be a finite number, and not negative"
    require _curve(drift, t),
        "drift must be a finite number, one for each time, or a function of time"
    require is_function(vol), "vol must be a function of time and price, as in (t, s) -> 0.2"
    warn "local_vol is approximate: the error bar leaves out its step bias, which halving the steps shows"
    growth = _step_means(drift, t) * dt

    W ~ wiener(t)
    Z = shocks(W, t)
    price = spot
    for i in 1:len(t) {
        sigma = where(_above_zero(price), vol(t[i] - dt[i] / 2, price), 0)
        require sigma >= 0 and sigma < inf, "vol must give a finite number that is not negative"
        price *= exp(growth[i] + sigma * (sqrt(dt[i]) * Z[i] - dt[i] / 2 * sigma))
        S[i] = price
    }
    return S
}

# local_vol with vols[time][price] given on a grid: bilinear inside it, and level outside
def local_vol_grid(t[], spot, drift, times[], prices[], vols[][]) {
    require len(vols) == len(times) and len(vols[1]) == len(prices),
        "vols must have a row for each of times, and a column for each of prices"
    require increments(times, -inf) > 0 and _finite(times), "times must be finite, and increase"
    require increments(prices, -inf) > 0 and _finite(prices), "prices must be finite, and increase"
    require vols >= 0 and vols < inf, "vols must be finite, and not negative"
    columns = transpose(vols)
    S ~ local_vol(t, spot, drift, (time, price) -> _bilinear(time, price, times, prices, columns))
    return S
}

def _bilinear(time, price, times[], prices[], columns[][]) {
    for j in 1:len(prices) { row[j] = interpolate(time, times, columns[j]) }
    return max(interpolate(price, prices, row), 0)
}
