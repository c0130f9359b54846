# Small tools that the laws share.

# f(x) in the lanes that need it, and `value` in the others, which pay nothing for what depends on
# x. A loop packs its lanes, but leaves outside it whatever it does not assign: hence x = x.
def _patch(value, needed, f, x) {
    while needed {
        value = f(x)
        x = x
        needed = 0
    }
    return value
}

def _finite(x) { return abs(x) < inf }
def _positive(x) { return x > 0 and x < inf }
def _whole(x) { return x == floor(x) }
def _clamp(x, low, high) { return min(max(x, low), high) }

# a * b, where 0 * inf is 0.
def _times(a, b) { return _chain(a, b, 0) }

# log(exp(a) + exp(b))
def _log_add(a, b) {
    top = max(a, b)
    return where(_finite(top), top + log1p(exp(min(a, b) - top)), top)
}

# log(exp(a) - exp(b)), and -inf where b >= a.
def _log_subtract(a, b) { return where(b >= a, -inf, a + _log_complement(b - a)) }

# x > 0, where nothing jumps as a random x reaches 0. It is spelt so that a user's own x > 0 stays a jump.
def _above_zero(x) {
    if known(x) { return x > 0 }
    return negligible(x >= 2^-1074)
}

# log(1 - exp(x)) for x <= 0, as log1mexp but vectorised.
def _log_complement(x) { return where(x > -log(2), log(-expm1(x)), log1p(-exp(x))) }

# log(p), given both p and 1 - p.
def _log_of(p, rest) { return where(p < 0.5, log(p), log1p(-rest)) }

# log(1 - p), from the more accurate of log(p) and log(1 - p).
def _log_rest(logp, logq) { return where(negligible(logp < logq), log1p(-exp(logp)), logq) }

# log(sum(exp(a))), without overflow
def log_sum_exp(a) {
    top = max(a)
    return where(_finite(top), top + log(sum(exp(a - top))), top)
}

# Chances in proportion to exp(a).
def _normalised(a[]) {
    weights = exp(a - max(a))
    return weights / sum(weights)
}

# How many of the rising numbers lie below x.
def _count_below(rising[], x) {
    n = len(rising)
    count = 0
    if n <= 48 or not known(rising) {
        for i in 1:n { count = where(rising[i] < x, i, count) }
        return count
    }
    while n > 0 {
        half = ceil(n / 2)
        count = where(rising[count + half] < x, count + half, count)
        n -= half
    }
    return count
}
