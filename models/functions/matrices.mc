# the lower triangular L with dot(L, transpose(L)) = m, for m positive semi-definite
def cholesky(m[][]) {
    n = len(m)
    require len(m[1]) == n, "the matrix must be square, symmetric and positive semi-definite"
    require _finite(m), "the matrix must be finite, symmetric and positive semi-definite"
    L = zeros(n, n)
    for i in 1:n {
        row = zeros(n)
        for j in 1:i {
            size = sqrt(abs(m[i][i])) * sqrt(abs(m[j][j]))
            require abs(m[i][j] - m[j][i]) <= 1e-10 * size, "the matrix must be symmetric and positive semi-definite, but it is not symmetric"
            if j < i {
                rest = (m[i][j] + m[j][i]) / 2 - dot(row[1:j], L[j][1:j])
                valid = L[j][j] > 0 or abs(rest) <= 1e-6 * size
                row[j] = where(L[j][j] > 0, rest / L[j][j], 0)
            } else {
                # A variable that the earlier ones determine, up to rounding, gets no column.
                rest = m[i][i] - dot(row[1:i], row[1:i])
                valid = rest >= -1e-9 * size
                row[i] = where(rest > 1e-13 * size, sqrt(rest), 0)
            }
            require valid, "the covariance or correlation matrix must be positive semi-definite"
        }
        L[i] = row
    }
    return L
}

# dot(L, z) for a lower triangular L.
def _lower_times(L[][], z[]) {
    x = z
    for i in 1:len(z) { x[i] = dot(L[i][1:i], z[1:i]) }
    return x
}

# The z with dot(L, z) = x, which is 0 wherever L has an empty column.
def _lower_solve(L[][], x[]) {
    z = zeros(len(x))
    for i in 1:len(x) {
        z[i] = where(L[i][i] > 0, (x[i] - dot(L[i][1:i], z[1:i])) / L[i][i], 0)
    }
    return z
}

# The elements, or the rows, of a at these indices.
def _picked(a, indices[]) {
    for i in 1:len(indices) { picked[i] = a[indices[i]] }
    return picked
}

# The elements of a, and then those of b.
def _joined(a[], b[]) {
    for i in 1:len(a) { joined[i] = a[i] }
    for i in 1:len(b) { joined[len(a) + i] = b[i] }
    return joined
}
