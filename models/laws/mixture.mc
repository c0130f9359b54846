# one of the laws, chosen with the chances `weights`
def mixture(weights[], laws[]) {
    require len(weights) == len(laws), "weights and laws must be equally many"
    require weights >= 0, "weights must not be negative"
    require abs(sum(weights) - 1) <= 1e-6, "weights must add up to 1"
    require _is_vector(laws) == _is_vector(laws[1]), "laws must all give numbers, or all arrays"
    if _is_vector(laws[1]) { return _vector_mixture(weights / sum(weights), laws) }
    return _mixture(weights / sum(weights), laws)
}

def _draw_one_of(weights[], laws[]) {
    K ~ categorical(weights)
    X ~ laws
    return X[K]
}

# log(sum(weights * exp(logs))), where a weight of 0 hides its term.
def _log_weighted(weights[], logs[]) {
    return log_sum_exp(where(weights > 0, log(weights) + logs, -inf))
}

def _places_of_atoms(laws[], count) {
    if count == 1 { return _atom_places(laws[1]) }
    half = floor(count / 2)
    return _joined(_places_of_atoms(laws[1:half], half), _places_of_atoms(laws[half + 1:count], count - half))
}

law _mixture(weights[], laws[]) {
    low = min(where(weights > 0, laws.low, inf)); high = max(where(weights > 0, laws.high, -inf))
    discrete = min(laws.discrete)
    has_atoms = max(laws.discrete)

    def sample() {
        X ~ _draw_one_of(weights, laws)
        return X
    }
    def logpdf(x) {
        require has_atoms == discrete, "a mixture of discrete and continuous laws has no density"
        return _log_weighted(weights, logpdf(laws, x))
    }
    def _piles_up() {
        ends = [0, 0]
        for i in 1:len(laws) { ends = max(ends, _piles_up(laws[i])) }
        return ends
    }
    def _log_lump(x, ends[]) {
        for i in 1:len(laws) { lumps[i] = _log_lump(laws[i], x, ends) }
        if known(lumps) and max(lumps) == -inf { return -inf }
        return _log_weighted(weights, lumps)
    }
    def _suits_points() {
        for i in 1:len(laws) { suits[i] = _suits_points(laws[i]) }
        return min(suits)
    }
    def has_mass(x) { return _is_lump(_log_point_mass(self, x)) }
    def _atom_places() { return _places_of_atoms(laws, len(laws)) }
    def _pinches() { return _joined([has_atoms == discrete, 0], _pinches_of_all(laws, len(laws))) }
    def _holds_mass(x) {
        for i in 1:len(laws) { holds[i] = not (known(weights[i]) and weights[i] == 0) and _holds_mass(laws[i], x) }
        return max(holds)
    }
    # Against a mass, a density counts for nothing.
    def _log_observed(x) {
        if discrete { return logpdf(x) }
        held = _holds_mass(x)
        for i in 1:len(laws) {
            if _is_point(laws[i]) {
                logs[i] = log(x == laws[i].low)
            } else {
                logs[i] = where(held and not _holds_mass(laws[i], x), -inf, _log_observed(laws[i], x))
            }
        }
        return _log_weighted(weights, logs)
    }
    def _loose_width() {
        for i in 1:len(laws) { widths[i] = where(_is_point(laws[i]), 1, _loose_width(laws[i])) }
        return min(widths)
    }
    def below(x) { return _log_weighted(weights, logcdf(laws, x)) }
    def above(x) { return _log_weighted(weights, logsf(laws, x)) }
    def logcdf(x) { return _log_rest(above(x), below(x)) }
    def logsf(x) { return _log_rest(below(x), above(x)) }
    def invert(logp, logq) {
        bounds = invert(laws, logp, logq)
        x = _invert_by_search(self, logp, logq, min(bounds), max(bounds))
        # The search only comes close to an atom. That of a discrete law lies on a whole number.
        places = _atom_places()
        for i in 1:len(places) {
            if has_mass(places[i]) and abs(x - places[i]) <= _hair(x) { x = places[i] }
        }
        return where(has_atoms and _finite(x) and x - floor(x) <= 2^-49 * abs(x) + 1e-300, floor(x), x)
    }
    def _just_below(x) {
        return where(has_atoms and _whole(x) or has_mass(x), x - max(2^-52 * abs(x), 1e-300), x)
    }
    def tilt(t) {
        return _mixture(_normalised(log(weights) + cumulant(laws, t)), tilt(laws, t))
    }
    def cumulant(t) { return _log_weighted(weights, cumulant(laws, t)) }
}

law _vector_mixture(weights[], laws[]) {
    discrete = min(laws.discrete)

    def _is_vector() { return 1 }
    def sample() {
        X ~ _draw_one_of(weights, laws)
        return X
    }
    def logpdf(x[]) {
        for i in 1:len(laws) { logs[i] = logpdf(laws[i], x) }
        return _log_weighted(weights, logs)
    }
    def _log_chance(x[], other) {
        for i in 1:len(laws) { logs[i] = _log_own_chance(laws[i], x) }
        return _log_weighted(weights, logs)
    }
    def _pinches() { return _pinches_of_all(laws, len(laws)) }
    def pdf(x[]) { return exp(logpdf(x)) }
}
