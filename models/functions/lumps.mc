# Weights and scores need the chance of a draw, which is a density but for its lumps. These are
# the point masses of a law that is not discrete, and the ends of its support where draws pile up
# closer than doubles can tell.

# log P(X = x), if x is such a point mass. A law of your own shows them in its cdf.
def _log_atom(law, x) {
    if _is_library(law) or not _has_tails(law) { return -inf }
    return _log_jump(law, x)
}

# Where the law may have point masses.
def _atom_places(law) { return [law.low, law.high] }

# Wider than the error of a search for x.
def _hair(x) { return 2^-49 * min(abs(x), 1e300) + 1e-305 }

def _cdf_anywhere(law, x) { return where(x < law.low, 0, where(x < law.high, cdf(law, x), 1)) }

# A rise of the cdf about x is a jump if a far wider window adds next to nothing.
def _log_jump(law, x) {
    if law.discrete { return -inf }
    near = _hair(x)
    narrow = _cdf_anywhere(law, x + near) - _cdf_anywhere(law, x - near)
    wide = _cdf_anywhere(law, x + 16 * near) - _cdf_anywhere(law, x - 16 * near)
    jumps = negligible(narrow > max(1e-10, (1 - 1e-4) * wide))
    return where(jumps, log(narrow), -inf)
}

# Whether draws may pile up at the low end, and at the high one.
def _piles_up(law) { return [1, 1] * (_has_tails(law) and not _is_library(law)) }

def _may_be_under(shape, limit) { return not known(_value(shape)) or _value(shape) < limit }

# From here to the end, draws count as one outcome. The gap spans hundreds of doubles, so that it
# matters little how a sampler rounds.
def _inside(end, inward) {
    return where(_finite(end), end + inward * max(2^-43 * abs(end), 1e-300), -inward * 1e300)
}

# The log chance of the lump that holds x, or -inf. `ends` tells which ends count as lumps.
def _log_lump(law, x, ends[]) {
    lump = _log_atom(law, x)
    if not _has_tails(law) or max(ends) == 0 { return lump }
    if law.discrete { return lump }
    first = _inside(law.low, 1); last = _inside(law.high, -1)
    lump = where(ends[1] and negligible(x >= law.low and x <= first), logcdf(law, first), lump)
    return where(ends[2] and negligible(x > last and x <= law.high and x > first), logsf(law, last), lump)
}

def _log_point_mass(law, x) { return _log_lump(law, x, [0, 0]) }

def _is_lump(logchance) { return negligible(logchance > -inf) }

# logpdf, but on a par with that of the law `other`: against a lump, a density counts for nothing.
def _log_chance(law, x, other) {
    ends = max(_piles_up(law), _piles_up(other))
    own = _log_lump(law, x, ends)
    return where(_is_lump(own) or _is_lump(_log_lump(other, x, ends)), own, logpdf(law, x))
}

def _log_own_chance(law, x) { return _log_chance(law, x, law) }
