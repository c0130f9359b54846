# Integrals of functions of time. They recurse rather than loop, so that all stays known before the run.

def _panel(f, a, b) {
    area = _lobatto(f, a, b)
    require _finite(area), "a function of time must be finite after time 0"
    return area
}

def _warn_of_fixed_rule() {
    warn "a function of time that varies during the run is integrated by a fixed rule, which needs it to be smooth within each step"
    return 1
}

# The two sides of a jump of f in [a, b], by bisection; or [a, a] once f changes by less than `least`.
def _jump_within(f, a, b, fa, fb, least, close) {
    if abs(fb - fa) <= least { return [a, a] }
    if b - a <= close { return [a, b] }
    middle = (a + b) / 2
    y = _value(f(middle))
    if abs(y - fa) > abs(fb - y) { return _jump_within(f, a, middle, fa, y, least, close) }
    return _jump_within(f, middle, b, y, fb, least, close)
}

def _find_jump(f, a, b) {
    fa = _value(f(a)); fb = _value(f(b))
    if not known(fa + fb + a + b) or b - a <= 2^-45 * b { return [0, 0] }
    return _jump_within(f, a, b, fa, fb, abs(fb - fa) / 3, 2^-46 * b)
}

# The integral over [a, b], and the number of jumps found. Cuts the range at a jump, or else halves
# it, until that changes neither the integral, of which `whole` is the estimate so far, nor its
# derivatives. A breakpoint that a parameter moves is so approached within its play, and counts as a
# jump. `tolerances` are those of the integral and of its play.
def _refined(f, a, b, whole, tolerances[]) {
    middle = (a + b) / 2
    left = _panel(f, a, middle)
    right = _panel(f, middle, b)
    change = left + right - whole
    if not known(_value(change)) {
        warned = _warn_of_fixed_rule()
        return left + right, 0
    }
    rounding = 1e-14 * (abs(_value(left)) + abs(_value(right)))
    play_rounding = rounding + 1e-6 * (abs(_play(left)) + abs(_play(right)))
    if abs(_value(change)) <= max(tolerances[1], rounding) and abs(_play(change)) <= max(tolerances[2], play_rounding) {
        return left + right, 0
    }
    before = middle; after = middle
    jump = _find_jump(f, _value(a), _value(b))
    if jump[1] < jump[2] {
        before = jump[1]; after = jump[2]
        left = _panel(f, a, before)
        right = _panel(f, after, b)
    }
    early, early_jumps = _refined(f, a, before, left, tolerances)
    late, late_jumps = _refined(f, after, b, right, tolerances)
    if jump[1] == jump[2] { return early + late, early_jumps + late_jumps }
    return early + (after - before) * (f(before) + f(after)) / 2 + late, early_jumps + late_jumps + 1
}

def _tolerances(f, a, b) {
    size = _value(_panel(s -> abs(f(s)), a, b))
    play = _value(_panel(s -> abs(_play(f(s))), a, b)) + 1e-8 * size
    return [1e-12 * size, 1e-7 * play]
}

# The integral, in panels no wider than `widest`; and whether some panel held several jumps. Where
# jumps are that close, a pair of them may lie unseen between the nodes of another panel.
def _in_panels(f, a, b, widest, tolerances[], gives_up) {
    if not known(_value(b - a)) or _value(b - a) <= widest {
        area, jumps = _refined(f, a, b, _panel(f, a, b), tolerances)
        return area, jumps > 1
    }
    early, crowded = _in_panels(f, a, (a + b) / 2, widest, tolerances, gives_up)
    if crowded and gives_up { return 0, 1 }
    late, crowded = _in_panels(f, (a + b) / 2, b, widest, tolerances, gives_up)
    return early + late, crowded
}

# The integral from 0 of a function that is infinite there, like a power of time. In v = log(b / s)
# it decays exponentially, which also tells what lies beyond the last v.
def _from_pole(f, b) {
    g = v -> f(b * exp(-v)) * (b * exp(-v))
    for i in 1:8 { areas[i] = _panel(g, 2^(i - 1) - 1, 2^i - 1) }
    if known(_value(sum(areas))) {
        tolerances = _tolerances(g, 0, 8)
        for i in 1:8 { areas[i], jumps = _refined(g, 2^(i - 1) - 1, 2^i - 1, areas[i], tolerances) }
    } else {
        warned = _warn_of_fixed_rule()
    }
    vanishes = negligible(g(255) == 0)
    decay = log(g(254) / g(255))
    require vanishes or decay > 1e-4, "a function of time must have a finite integral from time 0"
    return sum(areas) + where(vanishes, 0, g(255) / decay)
}

# That of a derivative counts too, as in t^(b - 1) at b = 1.
def _has_pole_at_0(f) {
    start = f(0)
    if not known(_value(start)) { return abs(start) == inf }
    if is_missing(_value(start)) or not _finite(_value(start)) { return 1 }
    return abs(_play(f(1e-100))) > 1.5 * abs(_play(f(1e-50)))
}

def _integral(f, a, b, widest, gives_up) {
    if known(_value(a)) and _value(a) == 0 and _has_pole_at_0(f) {
        if widest == inf or not known(_value(b) * _has_pole_at_0(f)) { return _from_pole(f, b), 0 }
        near = min(_value(b) / 2, widest / 64)
        area, crowded = _in_panels(f, near, b, widest, _tolerances(f, b / 2, b), gives_up)
        return _from_pole(f, near) + area, crowded
    }
    area, crowded = _in_panels(f, a, b, widest, _tolerances(f, a, b), gives_up)
    return area, crowded
}

# The integrals over the steps to the times t. Their span is cut into at least `count` panels, or
# into more if jumps are crowded.
def _step_integrals(f, t[], count=32) {
    widest = inf
    if known(_value(last(t))) and known(_value(f(last(t)))) { widest = _value(last(t)) / count }
    may_repeat = widest < inf and count < 1024
    repeats = 0
    for i in 1:len(t) {
        if repeats { areas[i] = 0 } else {
            areas[i], crowded = _integral(f, where(i > 1, t[max(i - 1, 1)], 0), t[i], widest, may_repeat)
            repeats = may_repeat and known(crowded) and crowded
        }
    }
    if repeats { return _step_integrals(f, t, 2 * count) }
    return areas
}
