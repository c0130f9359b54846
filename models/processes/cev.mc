# constant elasticity of variance, dS = drift S dt + vol S^(beta/2) dW, absorbed at 0
#
# With p = 2 - beta, S^p is a squared Bessel process on another clock. A step multiplies it by
# 1 + p u, which is a noncentral chi-square of two degrees with a gamma variate taken from its
# noncentrality (p > 0, and absorption if none is left) or added to it (p < 0). In terms of u nothing
# cancels near p = 0, where the step becomes that of gbm.
def cev(t[], spot, drift, vol, beta) {
    dt = _steps(t)
    require _amount(spot), "spot must be a finite number, and not negative"
    require _number(drift), "drift must be a finite number"
    require _amount(vol), "vol must be a finite number, and not negative"
    require _number(beta), "beta must be a finite number"
    if beta > 2 {
        warn "with beta above 2, cev has a heavy tail and a mean below spot * exp(drift * t), so put-call parity fails"
    }
    p = 2 - beta

    W ~ wiener(t)
    Z = shocks(W, t)
    alive = spot > 0
    x = log(where(alive, spot, 1))
    for i in 1:len(t) {
        G ~ _gamma_around(1, abs(p))
        Y ~ normal()
        variance = vol^2 * _decayed(drift * p, dt[i]) * exp(-p * x)
        left = 1 - max(p, 0) * variance * G / 2
        u = sqrt(variance * max(left, 0)) * Z[i] - variance * G / 2 + p * variance * (Z[i]^2 + Y^2) / 4
        alive = alive and left > 0 and p * u > -1
        x = where(alive, x + drift * dt[i] + u * _log1p_ratio(p * u), 0)
        S[i] = alive * exp(x)
    }
    return S
}
