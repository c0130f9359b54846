# Fast inversion for the Poisson, binomial and negative binomial laws. Whatever it cannot decide
# beyond doubt goes to the law's own `invert`.

# The Cornish-Fisher expansion with Sheppard's correction. `skew` is the third cumulant over the
# variance, and fixes the higher ones. The result is -1 if the expansion's error could change it.
def _count_by_expansion(u, mean, variance, skew) {
    z = inverse_normal(u)
    z2 = z * z
    s2 = skew * skew
    sd = sqrt(variance)
    odd = fma(z2, (s2 - 3) / (144 * sd), sd + (3 - 7 * s2) / (144 * sd))
    third = skew / (6480 * variance)
    even = fma(fma(z2, third * (27 - 3 * s2), skew / 6 + third * (63 - 7 * s2)), z2,
               mean - floor(mean) + 0.5 - skew / 6 + third * (16 * s2 - 144))
    x = fma(z, odd, even)
    doubt = max(s2, 1)^2 / (variance * sd)
    error = fma(z2 * z2, 0.02 * doubt, 0.03 * doubt)
    k = floor(x + error)
    return where(k < x - error and z2 < variance / max(s2, 1), floor(mean) + k, -1)
}

# The laws are given as P(0) = first and P(k + 1) = P(k) (a + b k) / (k + 1). Where these are
# known, each count but the rarest costs one comparison. The result is -1 beyond them.
def _count_by_comparing(u, first, a, b) {
    term = first
    total = first
    k = 0
    count = 0
    while total < 1 - 1e-4 and k < 96 {
        count = where(total < u, k + 1, count)
        term *= (a + b * k) / (k + 1)
        total += term
        k += 1
    }
    return where(total < u, -1, count)
}

# The same for laws that differ from lane to lane, eight terms at a time.
def _count_by_summing(u, first, a, b) {
    term = first
    rest = u
    count = 0
    open = 1
    while open {
        k = count
        for i in 1:8 {
            rest -= term
            count = where(0 < rest, k + i, count)
            term *= b + (a - b) / (k + i)
        }
        open = rest > 0 and count < 96
    }
    return where(rest > 0 or u > 1 - 1e-9, -1, count)
}

def _count_from_unit(law, u, mean, variance, skew, first, a, b) {
    wide = variance >= 16 * max(skew^2, 1)
    if known([mean, skew]) {
        if wide {
            k = _count_by_expansion(u, mean, variance, skew)
        } else {
            k = _count_by_comparing(u, first, a, b)
        }
    } else {
        k = _patch(-1, wide, x -> _count_by_expansion(x[1], x[2], x[3], skew), [u, mean, variance])
        k = _patch(k, not wide, v -> _count_by_summing(v, first, a, b), u)
    }
    return _patch(k, k < 0, v -> invert(law, log(v), log(1 - v)), u)
}

# A tail of a law on 0, 1, ..., high: f at the whole part of x, or its value off the support.
def _count_tail(x, high, before, after, f) {
    return where(x < 0, before, where(x >= high, after, f(floor(x))))
}
