# geometric Brownian motion, dS = drift S dt + vol S dW; drift and vol may vary in time
def gbm(t[], spot, drift, vol) {
    dt = _steps(t)
    require _amount(spot), "spot must be a finite number, and not negative"
    require _curve(drift, t),
        "drift must be a finite number, one for each time, or a function of time"
    vols = _step_vols(vol, t)
    W ~ wiener(t)
    if dimensions(vol) == 0 and not is_function(vol) {
        trend = _accumulated(drift, t) - vol^2 / 2 * t
        S = spot * exp(fma(vol, W, trend))
    } else {
        trend = _accumulated(drift, t) - cumsum(vols^2 / 2 * dt)
        S = spot * exp(trend + cumsum(vols * sqrt(dt) * shocks(W, t)))
    }
    # The law of the log returns gives the likelihood-ratio derivatives.
    if scoring() and min(vols) > 0 and spot > 0 {
        returns = normal(increments(trend), vols * sqrt(dt))
        S = scored(S, x -> sum(logpdf(returns, increments(log(x), log(spot)))))
    }
    return S
}

# correlated geometric Brownian motions, as S[asset][step]; drift is one number, or one for each asset
def multi_gbm(t[], spots[], drift, vols[], corr[][]) {
    dt = _steps(t)
    n = len(spots)
    require n > 0, "spots must not be empty"
    require spots >= 0 and spots < inf, "spots must be finite, and not negative"
    require not is_function(drift) and _curve(drift, spots),
        "drift must be a finite number, or one for each asset"
    require len(vols) == n, "vols must hold one number for each asset"
    require vols >= 0 and vols < inf, "vols must be finite, and not negative"
    require len(corr) == n and len(corr[1]) == n, "corr must have a row and a column for each asset"
    for j in 1:n { require abs(corr[j][j] - 1) <= 1e-9, "corr must have ones on its diagonal" }
    L = cholesky(corr)
    growth = drift - vols^2 / 2

    W ~ wiener(t, n)
    for i in 1:len(t) {
        for j in 1:n {
            x = growth[j] * t[i]
            for k in 1:j { x = fma(vols[j] * L[j][k], W[i][k], x) }
            prices[j] = spots[j] * exp(x)
        }
        S[i] = prices
    }
    return transpose(S)
}
