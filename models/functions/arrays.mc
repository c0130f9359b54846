# the mean of all the elements
def mean(a) {
    count = len(flatten(a))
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

# the sample variance, which divides by n - 1
def variance(a[]) {
    require len(a) > 1, "it takes at least two elements"
    return sum((a - mean(a))^2) / (len(a) - 1)
}

# the square root of the sample variance
def sd(a[]) {
    return sqrt(variance(a))
}

# the sample correlation
def correlation(a[], b[]) {
    x = a - mean(a)
    y = b - mean(b)
    return sum(x * y) / (sqrt(sum(x^2)) * sqrt(sum(y^2)))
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
    for i in 1:len(a) { steps[i] = a[i] - where(i > 1, a[i - 1], start) }
    return steps
}
