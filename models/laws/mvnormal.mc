# the normal vector with this mean and covariance, which may be singular
law mvnormal(mean[], cov[][]) {
    n = len(mean)
    require _finite(mean), "mean must be finite"
    require len(cov) == n, "cov must have one row and one column for each element of mean"
    discrete = 0
    root = cholesky(cov)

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
    def pdf(x[]) { return exp(logpdf(x)) }
    def tilt(t[]) {
        require len(t) == n and _finite(sum(t)), "the tilt t must be finite, and as long as mean"
        return mvnormal(mean + dot(cov, t), cov)
    }
    def cumulant(t[]) { return dot(t, mean + dot(cov, t) / 2) }
}
