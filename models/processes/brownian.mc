# standard Brownian motion at the times t
def brownian(t[]) {
    dt = _steps(t)
    W ~ wiener(t)
    return W
}

# dX = drift dt + vol dW from `start`; drift and vol may vary in time
def arithmetic_brownian(t[], start, drift, vol) {
    dt = _steps(t)
    require _number(start), "start must be a finite number"
    require _curve(drift, t),
        "drift must be a finite number, one for each time, or a function of time"
    vols = _step_vols(vol, t)
    W ~ wiener(t)
    return start + _accumulated(drift, t) + cumsum(vols * sqrt(dt) * shocks(W, t))
}

# Brownian motion that starts at `from`, and is tied to `to` at the last time
def brownian_bridge(t[], from, to, vol=1) {
    require _number(from), "from must be a finite number"
    require _number(to), "to must be a finite number"
    require _amount(vol), "vol must be a finite number, and not negative"
    W ~ brownian(t)
    share = t / last(t)
    return (1 - share) * from + share * to + vol * (W - share * last(W))
}

# the maximum of a Brownian motion between two known values, given its variance over the interval
law bridge_max(from, to, variance) {
    require _finite(from), "from must be finite"
    require _finite(to), "to must be finite"
    require variance >= 0 and variance < inf, "variance must be finite, and not negative"
    low = max(from, to); high = where(variance > 0, inf, low); discrete = 0

    # Solves 2 (x - from) (x - to) = variance * E, with no cancellation near the higher end.
    def reached(E) {
        gap = abs(to - from)
        return low + variance * E / max(sqrt(gap^2 + 2 * variance * E) + gap, 1e-300)
    }
    def from_unit(u) { return reached(-log(1 - u)) }
    def logsf(x) { return where(x < low, 0, where(x < high, -2 * (x - from) * (x - to) / variance, -inf)) }
    def logcdf(x) { return _log_complement(logsf(x)) }
    def logpdf(x) {
        return where(x < low or x >= high, -inf, log(2 * (2 * x - from - to) / variance) + logsf(x))
    }
    def _log_atom(x) { return where(variance == 0 and x == low, 0, -inf) }
    def _pinches() { return [variance, low] }
    def invert(logp, logq) { return where(logq > -inf, reached(-_log_rest(logp, logq)), high) }
}
