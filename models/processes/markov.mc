# Markov chains on the states 1, 2, ..., k.

def _check_start(start, k) {
    require _number(start) and _whole(start) and start >= 1 and start <= k,
        "start must be a state: a whole number from 1 to the number of rows"
    return 1
}

# the states after each of n steps from `start`, where P[i][j] is the chance of going from i to j
def markov_chain(n, start, P[][]) {
    require _count(n), "n must be a whole number above 0, known before the run"
    k = len(P)
    require len(P[1]) == k, "P must be square"
    require P >= 0, "P must hold no negative number"
    for j in 1:k { require abs(sum(P[j]) - 1) <= 1e-6, "each row of P must add up to 1" }
    valid = _check_start(start, k)
    state = start
    for i in 1:n {
        state ~ categorical(P[state])
        X[i] = state
    }
    return X
}

# X, spent: the states at the times t, where Q[i][j] is the rate of going from i to j and each row adds
# up to 0, and the time spent in each state up to the last time
def continuous_markov_chain(t[], start, Q[][]) {
    dt = _steps(t)
    k = len(Q)
    require len(Q[1]) == k, "Q must be square"
    for j in 1:k {
        rates = where(range(k) == j, 0, Q[j])
        require rates >= 0 and rates < inf, "Q must be finite, and negative only on its diagonal"
        leaving[j] = sum(rates)
        require abs(Q[j][j] + leaving[j]) <= 1e-6 * leaving[j], "each row of Q must add up to 0"
        chances[j] = where(leaving[j] > 0, rates / leaving[j], range(k) == j)
    }
    valid = _check_start(start, k)
    absorbs = leaving == 0

    state = start; entered = 0; spent = zeros(k)
    stay ~ _wait(leaving[state], absorbs[state])
    for i in 1:len(t) {
        while entered + stay <= t[i] {
            spent += (range(k) == state) * stay
            entered += stay
            state ~ categorical(chances[state])
            stay ~ _wait(leaving[state], absorbs[state])
        }
        X[i] = state
    }
    return X, spent + (range(k) == state) * (last(t) - entered)
}
