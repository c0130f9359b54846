# the residual sum of squares of y on an intercept and the predictors X[j] for which keep[j] is true
def subset_rss(X[][], y[], keep[]) {
    n = len(X)
    require len(keep) == n and len(X[1]) == len(y), "X must hold a predictor for each element of keep, each as long as y"
    # Sums of centred products, in the lower triangle, with y last.
    S = zeros(n + 1, n + 1)
    for i in 1:n {
        for j in 1:i { S[i][j] = _centred_dot(X[i], X[j]) }
        S[n + 1][i] = _centred_dot(y, X[i])
        spread[i] = S[i][i]
    }
    S[n + 1][n + 1] = _centred_dot(y, y)
    for k in 1:n {
        # A predictor that the earlier ones determine, up to rounding, adds nothing.
        weight = where(keep[k] and S[k][k] > 1e-12 * spread[k], 1 / S[k][k], 0)
        for i in k + 1:n + 1 {
            for j in k + 1:i { S[i][j] -= weight * S[i][k] * S[j][k] }
        }
    }
    return max(S[n + 1][n + 1], 0)
}

def _centred_dot(a[], b[]) { return dot(a - mean(a), b - mean(b)) }
