# Payoffs at expiry, not discounted.

# 1 for a call, and -1 for a put.
def _side(kind) {
    require is_text(kind), "kind must be 'call' or 'put', in double quotes"
    require kind == "call" or kind == "put", "kind must be 'call' or 'put'"
    return where(kind == "call", 1, -1)
}

def _final(S) {
    require dimensions(S) <= 1, "S must be one price or one path; for several assets see basket"
    if dimensions(S) == 0 { return S }
    return last(S)
}

# max(S - strike, 0) for a call, max(strike - S, 0) for a put; of a path, its last price counts
def european(S, strike, kind="call") {
    return max(_side(kind) * (_final(S) - strike), 0)
}

# 1 if S ends above the strike (a call) or below it (a put), and else 0
def digital(S, strike, kind="call") {
    return _side(kind) * _final(S) > _side(kind) * strike
}

# the European payoff on the mean of the path
def asian(S[], strike, kind="call") {
    return european(mean(S), strike, kind)
}

# the European payoff on the geometric mean of the path
def geometric_asian(S[], strike, kind="call") {
    return european(exp(mean(log(S))), strike, kind)
}

# the European payoff on the weighted sum of the last prices of S[asset][step]
def basket(S[][], weights[], strike, kind="call") {
    require len(weights) == len(S), "weights must hold one number for each asset"
    return european(dot(weights, last(transpose(S))), strike, kind)
}

# what 1 paid at the last time is worth at time 0, given the integral of the short rate
def bond(integral) {
    require dimensions(integral) <= 1, "integral must be one number or one path"
    return exp(-_final(integral))
}

# the integral of a path from time 0 to each time, by the trapezoid rule (approximate)
def path_integral(t[], X[], start) {
    require len(X) == len(t), "X must hold one value for each of the times t"
    warn "path_integral is approximate: the error bar leaves out its step bias, which halving the steps shows"
    return cumsum((X - increments(X, start) / 2) * _steps(t))
}
