# Student's law with df degrees of freedom (inf gives the normal), shifted and scaled
law student_t(df, location=0, scale=1) {
    require df > 0, "df must be positive"
    require _finite(location), "location must be finite"
    require _positive(scale), "scale must be positive and finite"
    low = -inf; high = inf; discrete = 0

    # One coordinate of the law in the plane, whose radius has a closed form (Bailey).
    def sample() {
        U[1:2] ~ unit()
        square = -2 * log(U[1])
        power = square / df
        radius = where(df < inf, sqrt(df * expm1(power)), sqrt(square))
        if df < 0.2 { radius = where(power < 700, radius, exp((power + log(df)) / 2)) }
        return fma(scale * radius, cos(pi * U[2]), location)
    }
    def logpdf(x) { return log_student_t_density(df, (x - location) / scale) - log(scale) }
    def _piles_up() { return [1, 1] * _may_be_under(df, 0.2) }
    def logcdf(x) { return log_student_t_cdf(df, (x - location) / scale) }
    def logsf(x) { return log_student_t_cdf(df, (location - x) / scale) }
    def invert(logp, logq) { return fma(scale, student_t_invert(df, logp, logq), location) }
}
