# Weights and scores need the chance of a draw, which is a density but for its lumps: the point
# masses of a law that is not discrete.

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

def _log_lump(law, x) { return _log_atom(law, x) }

def _log_point_mass(law, x) { return _log_lump(law, x) }

def _is_lump(logchance) { return negligible(logchance > -inf) }

# logpdf, but on a par with that of the law `other`: against a lump, a density counts for nothing.
def _log_chance(law, x, other) {
    own = _log_lump(law, x)
    return where(_is_lump(own) or _is_lump(_log_lump(other, x)), own, logpdf(law, x))
}

def _log_own_chance(law, x) { return _log_chance(law, x, law) }
