# The slope of a law's cdf, by a central difference on the law's own scale.
def _slope_of_cdf(law, x) {
    if law.discrete { return max(cdf(law, x) - cdf(law, x - 1), 0) }
    warn "from_cdf: the density is a numerical derivative, and poor in the upper tail; give pdf="
    reach = max(abs(x - quantile(law, 0.25)), abs(x - quantile(law, 0.75)))
    step = 1e-5 * min(reach, x - law.low, law.high - x)
    slope = (cdf(law, x + step) - cdf(law, x - step)) / ((x + step) - (x - step))
    return where(x + step > x - step, max(slope, 0), 0)
}

# your own law on [low, high], drawn by inverting the function cdf; sf and pdf are optional
law from_cdf(cdf, low=-inf, high=inf, discrete=0, sf=x -> 1 - cdf(x),
             pdf=x -> _slope_of_cdf(from_cdf(cdf, low, high, discrete), x)) {
    require low < high, "low must be below high"
    require discrete == 0 or discrete == 1, "discrete must be 0 or 1"
    require not discrete or _whole(low) and _whole(high), "low and high must be whole numbers"
    require high == inf or not abs(cdf(high) - 1) > 1e-6, "cdf must be 1 at high"

    def checked(f, x, before, after) {
        inside = x >= low and x < high and x > -inf
        chance = where(inside, f(where(discrete, floor(x), x)), where(x < high, before, after))
        require abs(chance - 0.5) <= 0.5 + 1e-9, "cdf and sf must give numbers between 0 and 1"
        return _clamp(chance, 0, 1)
    }
    def logpdf(x) {
        outside = x < low or x > high or not _finite(x) or discrete and not _whole(x)
        return where(outside, -inf, log(pdf(x)))
    }
    def _log_atom(x) { return _log_jump(self, x) }
    def _pinches() { return _pinches_of_cdf(self) }
    def _holds_mass(x) { return where(discrete, logpdf(x) > -inf, _is_lump(_log_atom(x))) }
    def _log_observed(x) { return where(_is_lump(_log_atom(x)), _log_atom(x), logpdf(x)) }
    def _loose_width() { return 1 }
    def _just_below(x) { return where(discrete, ceil(x) - 1, where(_is_lump(_log_atom(x)), x - _hair(x), x)) }
    def _piles_up() { return [1, 1] }
    def logcdf(x) { return log(checked(cdf, x, 0, 1)) }
    def logsf(x) { return log(checked(sf, x, 1, 0)) }
    def invert(logp, logq) {
        x = _invert_by_search(self, logp, logq, low, high)
        require abs(x) < 1e308 or min(logp, logq) < -30, "cdf must rise from 0 to 1"
        return where(low > -inf and x - low <= _hair(low) and logp <= logcdf(low), low, x)
    }
}
