# the sum of df squared unit normals whose squared means add up to ncp; df = 0 has a mass at 0
law noncentral_chisq(df, ncp) {
    require df >= 0 and df < inf, "df must be finite, and not negative"
    require ncp >= 0 and ncp < inf, "ncp must be finite, and not negative"
    low = 0; high = inf; discrete = 0

    # One degree of freedom can carry all of ncp. With less, it takes a Poisson mixture.
    def sample() {
        U ~ unit()
        N = _patch(0, df < 1, u -> from_unit(poisson(ncp / 2), u), U)
        G ~ _gamma_variate(where(df < 1, df / 2 + N, (df - 1) / 2))
        return where(df < 1, 2 * G, 2 * G + (inverse_normal(U) + sqrt(ncp))^2)
    }
    def logpdf(x) { return where(x == 0 and df == 0, -ncp / 2, log_noncentral_chisq_density(df, ncp, x)) }
    def _log_atom(x) { return where(df == 0 and x == 0, -ncp / 2, -inf) }
    def _piles_up() { return [_may_be_under(df, 2), 0] }
    def _holds_mass(x) { return known(df) and df == 0 and x == 0 }
    def _pinches() { return [df, 0] }
    def logcdf(x) { return log_noncentral_chisq_cdf(df, ncp, x) }
    def logsf(x) { return log_noncentral_chisq_sf(df, ncp, x) }
    def invert(logp, logq) { return noncentral_chisq_invert(df, ncp, logp, logq) }
}
