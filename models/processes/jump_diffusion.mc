# Prices that jump at Poisson events. The drift between jumps gives up what the jumps add on average.

# Merton's jump diffusion: gbm times exp(normal(jump_mean, jump_sd)) at each Poisson event
def merton(t[], spot, drift, vol, intensity, jump_mean, jump_sd) {
    require _number(jump_mean), "jump_mean must be a finite number"
    require _amount(jump_sd), "jump_sd must be a finite number, and not negative"
    events = _step_events(intensity, t)
    smooth ~ gbm(t, spot, drift, vol)
    count ~ poisson(events)
    Z[1:len(t)] ~ normal()
    jumps = jump_mean * count + jump_sd * sqrt(count) * Z
    return smooth * exp(cumsum(jumps - events * expm1(jump_mean + jump_sd^2 / 2)))
}

# gbm times exp(J) at each Poisson event, where J has the law `jump` and growth is the mean of exp(J)
def jump_diffusion(t[], spot, drift, vol, intensity, jump, growth) {
    require _amount(growth), "growth must be a finite number, and not negative"
    smooth ~ gbm(t, spot, drift, vol)
    jumps ~ compound_poisson(t, intensity, jump)
    return smooth * exp(jumps - (growth - 1) * cumsum(_step_events(intensity, t)))
}

# S, times, before: jump_diffusion just after and just before each jump up to T, padded to n entries
# with the price at T; a path with n jumps or more fails the run
def jump_diffusion_at_jumps(n, T, spot, drift, vol, intensity, jump, growth) {
    require _number(T) and T > 0, "T must be a finite number above 0"
    require _amount(spot), "spot must be a finite number, and not negative"
    require _number(drift), "drift must be a finite number"
    require _amount(vol), "vol must be a finite number, and not negative"
    require _amount(growth), "growth must be a finite number, and not negative"
    arrivals ~ poisson_arrivals(n, intensity)
    require last(arrivals) >= T, "a path has n jumps or more before T: raise n"
    times = min(arrivals, T)
    trend = drift - vol^2 / 2 - intensity * (growth - 1)

    W ~ wiener(times)
    jumps = 0
    for i in 1:n {
        smooth = trend * times[i] + vol * W[i]
        before[i] = spot * exp(smooth + jumps)
        if arrivals[i] < T {
            size ~ _jump_from(jump)
            jumps += size
        }
        S[i] = spot * exp(smooth + jumps)
    }
    return S, times, before
}
