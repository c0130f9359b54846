# the mean of all the elements
def mean(a) {
    count = _size(a)
    require count > 0, "the array is empty"
    return sum(a) / count
}

# the middle element in sorted order, or the mean of the middle two
def median(a[]) {
    require len(a) > 0, "the array is empty"
    sorted = sort(a)
    middle = (len(a) + 1) / 2
    if middle == floor(middle) { return sorted[middle] }
    return sorted[floor(middle)] / 2 + sorted[ceil(middle)] / 2
}

# the sample quantiles at p, which interpolate between the sorted elements at 1 + (n - 1) p
def sample_quantile(a[], p) {
    require len(a) > 0, "the array is empty"
    require p >= 0 and p <= 1, "p must lie between 0 and 1"
    return _between(sort(a), 1 + (len(a) - 1) * p)
}

def _between(a[], at) {
    if dimensions(at) > 0 {
        for i in 1:len(at) { at[i] = _between(a, at[i]) }
        return at
    }
    low = a[floor(at)]; high = a[ceil(at)]
    return where(low == high, low, low + (at - floor(at)) * (high - low))
}

# The sum of products about the means. Long arrays take one pass, about their first elements.
def _co_moment(a[], b[]) {
    if not _is_long(a) or known(a) and known(b) { return sum((a - mean(a)) * (b - mean(b))) }
    x = a - a[1]
    y = b - b[1]
    return sum(x * y) - sum(x) * sum(y) / len(a)
}

# the sample variance, which divides by n - 1
def variance(a[]) {
    require len(a) > 1, "it takes at least two elements"
    return _co_moment(a, a) / (len(a) - 1)
}

# the square root of the sample variance
def sd(a[]) {
    return sqrt(variance(a))
}

# the sample correlation
def correlation(a[], b[]) {
    return _co_moment(a, b) / (sqrt(_co_moment(a, a)) * sqrt(_co_moment(b, b)))
}

# the times T/n, 2T/n, ..., T
def grid(T, n) {
    require n >= 1 and n == floor(n), "n must be a whole number above 0"
    return where(range(n) == n, T, T * range(n) / n)
}

# each element, or row, less the one before it; the first less `start`
def increments(a, start=0) {
    require dimensions(a) > 0, "a must be an array"
    steps = a
    if _is_long(a) and dimensions(a) == 1 {
        steps[1:len(a)] = a - start
        steps[2:len(a)] = a[2:len(a)] - a[1:len(a) - 1]
        return steps
    }
    for i in 1:len(a) { steps[i] = a[i] - where(i > 1, a[i - 1], start) }
    return steps
}
