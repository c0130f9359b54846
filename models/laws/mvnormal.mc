# the normal vector with this mean and covariance, which may be singular
law mvnormal(mean[], cov[][]) {
    n = len(mean)
    require _finite(mean), "mean must be finite"
    require len(cov) == n, "cov must have one row and one column for each element of mean"
    discrete = 0
    root = cholesky(cov)

    def _is_vector() { return 1 }
    def sample() {
        Z[1:n] ~ normal()
        return mean + _lower_times(root, Z)
    }
    def logpdf(x[]) {
        require len(x) == n, "x must be as long as mean"
        total = -sum(_lower_solve(root, x - mean)^2) / 2 - n * log(2 * pi) / 2
        for i in 1:n {
            require root[i][i] > 0, "cov must be positive definite: a singular law has no density"
            total -= log(root[i][i])
        }
        return total
    }
    def _pinches() {
        for i in 1:n { pairs[2 * i - 1] = cov[i][i]; pairs[2 * i] = mean[i] }
        return pairs
    }
    def _loose_width() { return 1 }
    def pdf(x[]) { return exp(logpdf(x)) }
    def tilt(t[]) {
        require len(t) == n and _finite(sum(t)), "the tilt t must be finite, and as long as mean"
        return mvnormal(mean + dot(cov, t), cov)
    }
    def cumulant(t[]) { return dot(t, mean + dot(cov, t) / 2) }
}

# the law of the other elements of mvnormal(mean, cov), given the values of those at `indices`
def conditional_mvnormal(mean[], cov[][], indices[], values[]) {
    n = len(mean)
    k = len(indices)
    require len(cov) == n, "cov must have one row and one column for each element of mean"
    require known(indices), "indices must be known before the run"
    require k > 0 and k < n, "indices must name some of the elements, but not all"
    require _whole(indices) and indices >= 1 and indices <= n, "indices must count from 1 to len(mean)"
    require increments(sort(indices)) > 0, "indices must not repeat"
    require len(values) == k and _finite(sum(values)), "values must be finite, one for each of indices"

    # With the given elements first, they fix the first k of the normals behind the vector.
    others = zeros(n - k)
    found = 0
    for i in 1:n {
        if sum(indices == i) == 0 {
            found += 1
            others[found] = i
        }
    }
    order = _joined(indices, others)
    centre = _picked(mean, order)
    root = cholesky(_picked(transpose(_picked(transpose(cov), order)), order))
    z = _lower_solve(root[1:k][1:k], values - centre[1:k])
    fitted = centre + dot(root[1:n][1:k], z)
    slack = 1e-6 * (abs(values) + abs(centre[1:k]) + dot(abs(root[1:k][1:k]), 1 + abs(z)))
    require abs(fitted[1:k] - values) <= slack, "values are impossible under this singular cov"
    rest = root[k + 1:n][k + 1:n]
    return mvnormal(fitted[k + 1:n], dot(rest, transpose(rest)))
}
