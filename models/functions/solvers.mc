# Roots and integrals, for the laws that have no closed form.

# A point between 0 <= a < b that halves the range of their exponents, and then their distance.
def _halfway(a, b) {
    if b == inf { return min(max(1, 2 * a, a * a), 1.7e308) }
    if a == 0 { return max(min(1, b / 2, b * b), 1e-320) }
    return where(b > 4 * a, sqrt(a) * sqrt(b), a + (b - a) / 2)
}

def _middle(a, b) {
    if a < 0 and b > 0 { return 0 }
    return where(b > 0, 1, -1) * _halfway(max(a, -b), max(b, -a))
}

# The least x in (a, b] with f(x) >= 0, for a rising f, which is not evaluated at a or b. It is a
# whole number if `whole`. The search also stops where |f| < enough. The steps are those of the
# Illinois method; every fourth is a bisection, so that no f takes more than 400.
def _least_root(f, a, b, whole=0, enough=0) {
    fa = -inf; fb = inf
    rose = 0.5
    turn = 0
    open = 1
    while open {
        gap = max(2^-51 * min(abs(a), abs(b), 1e308), whole)
        secant = _clamp(a + (b - a) * (fa / (fa - fb)), a + gap, b - gap)
        usable = turn < 3 and _finite(fb - fa) and _finite(b - a) and b - a > 2 * gap
        x = where(usable, secant, _middle(a, b))
        x = where(whole, max(floor(x), a + 1), x)
        open = a < x and x < b and b - a > gap
        if open {
            y = f(x)
            above = y >= 0 or abs(y) < enough
            weight = where(above == rose, 0.5, 1)
            a = where(above, a, x); fa = where(above, fa * weight, y)
            b = where(above, x, b); fb = where(above, y, fb * weight)
            rose = above
            turn = where(usable, turn + 1, 0)
            open = abs(y) >= enough
        }
    }
    return b
}

# `invert` for a law that has only its tails, given that the answer lies in [a, b].
def _invert_by_search(law, logp, logq, a, b) {
    tie = law.discrete * 2e-15
    excess = x -> where(logp < logq, logcdf(law, x) - logp * (1 + tie), logq * (1 - tie) - logsf(law, x))
    at_end = min(logp, logq) == -inf
    x = _least_root(excess, where(at_end, b, a - law.discrete), b, law.discrete)
    return where(at_end, where(logp < logq, law.low, law.high), x)
}

# The integral of f from a to b by the extension of Lobatto's rule to 7 points, and by that rule of
# 4. Both take in the ends, so a step is seen wherever it lies.
def _lobatto(f, a, b) {
    half = (b - a) / 2
    y = zeros(7)
    nodes = [-1, -sqrt(2 / 3), -sqrt(1 / 5), 0, sqrt(1 / 5), sqrt(2 / 3)]
    for i in 1:6 { y[i] = f(a + half * (1 + nodes[i])) }
    y[7] = f(b)
    fine = half * dot(y, [77, 432, 625, 672, 625, 432, 77]) / 1470
    return fine, half * (y[1] + y[7] + 5 * (y[3] + y[5])) / 6
}

# The integral of a bounded f from a to b, in pieces. Each may err by `tolerance` or 1e-6 of itself,
# as judged by the lesser rule. The results are the integral up to the first piece with
# reached(its end, the integral so far), that piece's ends, and the integral after it. A part of the
# integral is so found from the same pieces as the whole, and misses no peak that the whole has.
def _adaptive_integral(f, a, b, tolerance, reached) {
    before = 0; left = b; right = b; after = 0
    found = 0
    width = b - a
    while a < b {
        end = min(a + width, b)
        half = (end - a) / 2
        fine, coarse = _lobatto(f, a, end)
        good = abs(fine - coarse) <= max(tolerance, 1e-6 * fine) or half < 1e-14
        if good {
            if found {
                after += fine
            } else if reached(end, before + fine) {
                left = a; right = end; found = 1
            } else {
                before += fine
            }
            a = end
        }
        width = half * where(good, 4, 0.5)
    }
    return before, left, right, after
}
