# the chi-square law: gamma(df / 2, scale=2)
law chisq(df) {
    require _positive(df), "df must be positive and finite"
    low = 0; high = inf; discrete = 0
    same = gamma(df / 2, scale=2)

    def sample() {
        G ~ _gamma_variate(df / 2)
        return 2 * G
    }
    def logpdf(x) { return logpdf(same, x) }
    def _piles_up() { return _piles_up(same) }
    def logcdf(x) { return logcdf(same, x) }
    def logsf(x) { return logsf(same, x) }
    def invert(logp, logq) { return invert(same, logp, logq) }
    def tilt(t) {
        require t < 1 / 2, "the tilt t must be below 1/2"
        return tilt(same, t)
    }
    def cumulant(t) { return cumulant(same, t) }
}
