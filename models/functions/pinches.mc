# What can be told of a law's point masses before any draw.

# Pairs of a width and a place, in a row: the law has a point mass at the place if the width is 0.
# A width of -1 stands for jumps of a cdf that are not listed.
def _pinches(law) {
    if _is_library(law) or not _has_tails(law) { return [1, 0] }
    return _pinches_of_cdf(law)
}

def _pinches_of_cdf(law) {
    pairs = [-1, 0]
    ends = [law.low, law.high]
    for i in 1:2 {
        jumps = 0
        if known(ends[i]) and _finite(ends[i]) { jumps = _is_lump(_log_jump(law, ends[i])) }
        if known(jumps) and jumps { pairs = _joined(pairs, [0, ends[i]]) }
    }
    return pairs
}

def _pinches_of_all(laws[], count) {
    if count == 1 { return _pinches(laws[1]) }
    half = floor(count / 2)
    return _joined(_pinches_of_all(laws[1:half], half), _pinches_of_all(laws[half + 1:count], count - half))
}

# 0 where the law has a point mass.
def _least_width(law) {
    pairs = _pinches(law)
    width = 1
    for i in 1:len(pairs) / 2 { width = min(width, abs(pairs[2 * i - 1])) }
    return width
}

# What `observe` adds: the log density, or the log chance of an x on which the law holds a mass.
def _log_observed(law, x) { return logpdf(law, x) }

# Whether the law holds a mass on x whatever its unknowns are, unless they leave it no weight.
def _holds_mass(law, x) {
    if _is_point(law) { return x == law.low }
    return negligible(law.discrete and logpdf(law, x) > -inf)
}

def _is_point(law) { return known([law.low, law.high]) and law.low == law.high }

# 0 where the law has a point mass that it does not hold so. Its density is then infinite.
def _loose_width(law) {
    if not _is_library(law) { return 1 }
    return _least_width(law)
}
