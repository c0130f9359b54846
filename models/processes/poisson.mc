def _checked_intensity(intensity) {
    require is_missing(intensity) or intensity >= 0, "intensity must not be negative"
    return intensity
}

# The mean number of events in each step.
def _step_events(intensity, t[]) {
    dt = _steps(t)
    require _curve(intensity, t),
        "intensity must be a finite number, one for each time, or a function of time"
    if is_function(intensity) { return _step_means(s -> _checked_intensity(intensity(s)), t) * dt }
    return _checked_intensity(intensity) * dt
}

# The time to the next event, which never comes at intensity 0.
def _wait(intensity, never=intensity == 0) {
    if never { return inf }
    gap ~ exponential(rate=intensity)
    return gap
}

# One draw from a law, or from a def without arguments.
def _jump_from(jump) {
    if is_function(jump) { size ~ jump() } else { size ~ jump }
    require dimensions(size) == 0, "jump must be the law of one number"
    return size
}

# Poisson counts with these means, by drawing their total and then dealing it out.
def _dealt_counts(means[]) {
    n = len(means)
    so_far = cumsum(means)
    total ~ poisson(last(so_far))
    count = zeros(n)
    for back in 1:n {
        i = n + 1 - back
        count[i] ~ binomial(total, where(so_far[i] > 0, means[i] / so_far[i], 0))
        total -= count[i]
    }
    return count
}

# the number of events up to each time; intensity may vary in time
def poisson_process(t[], intensity) {
    means = _step_events(intensity, t)
    if _end_first("count") { dealt ~ _dealt_counts(means); count = dealt } else { count ~ poisson(means) }
    return cumsum(count)
}

# the times of the first n events of a Poisson process
def poisson_arrivals(n, intensity) {
    require _count(n), "n must be a whole number above 0, known before the run"
    require _amount(intensity),
        "intensity must be a finite number, and not negative; thinned_arrivals takes a function"
    gap[1:n] ~ _wait(intensity)
    return cumsum(gap)
}

# total, count: the sum of independent draws from the law `jump`, one at each Poisson event
def compound_poisson(t[], intensity, jump) {
    means = _step_events(intensity, t)
    if _end_first("count") { dealt ~ _dealt_counts(means); count = dealt } else { count ~ poisson(means) }
    for i in 1:len(t) {
        added = 0
        for k in 1:count[i] {
            size ~ _jump_from(jump)
            added += size
        }
        steps[i] = added
    }
    return cumsum(steps), cumsum(count)
}

# Whether thinning keeps a candidate at this time.
def _kept(time, intensity, bound) {
    rate = intensity(time)
    require rate >= 0, "intensity must not be negative"
    require rate <= bound, "intensity must not exceed bound"
    kept ~ bernoulli(where(rate > 0, rate / bound, 0))
    return kept
}

def _check_thinning(intensity, bound) {
    require is_function(intensity), "intensity must be a function of time, as in t -> 1 + t"
    require _amount(bound), "bound must be a finite number, and not negative"
    require bound > 0 or intensity(0) == 0, "intensity must not exceed bound"
    return 1
}

# the number of events up to each time, by thinning: intensity is a function of time, at most `bound`
def thinned_poisson(t[], intensity, bound) {
    dt = _steps(t)
    valid = _check_thinning(intensity, bound)
    time ~ _wait(bound)
    events = 0
    for i in 1:len(t) {
        while time <= t[i] {
            kept ~ _kept(time, intensity, bound)
            gap ~ _wait(bound)
            events += kept; time += gap
        }
        count[i] = events
    }
    return count
}

# the times of the first n events by thinning, with inf for those that do not come by time T
def thinned_arrivals(n, T, intensity, bound) {
    require _count(n), "n must be a whole number above 0, known before the run"
    require _amount(T), "T must be a finite number, and not negative"
    valid = _check_thinning(intensity, bound)
    time = 0
    for i in 1:n {
        kept = 0
        while not kept and time <= T {
            gap ~ _wait(bound)
            time += gap
            if time <= T { kept ~ _kept(time, intensity, bound) }
        }
        arrivals[i] = where(kept, time, inf)
    }
    return arrivals
}
