# the b that brings b[1] X[1] + b[2] X[2] + ... closest to y; X lists the columns, and 1 is an intercept
def least_squares(X, y[]) {
    require dimensions(X) > 0, "X must be a list of columns, as in [1, d.x]"
    k = len(X)
    require k <= len(y), "there are more columns than observations; X lists the columns, so transpose() a matrix of rows"
    for j in 1:k {
        if dimensions(X[j]) > 0 {
            require dimensions(X[j]) == 1 and len(X[j]) == len(y), "each column of X must be as long as y"
        }
        columns[j] = zeros(len(y)) + X[j]
    }
    # Modified Gram-Schmidt, which no scaling of the columns affects. y is treated as one more.
    rest = columns
    rest[k + 1] = y
    R = zeros(k, k + 1)
    for j in 1:k {
        square = dot(rest[j], rest[j])
        require square < inf, "the columns must be finite"
        require square > 1e-22 * dot(columns[j], columns[j]), "the columns are collinear: one is zero, or a combination of those before it"
        for l in j + 1:k + 1 {
            R[j][l] = dot(rest[j], rest[l]) / square
            rest[l] = fma(-R[j][l], rest[j], rest[l])
        }
    }
    b = zeros(k)
    for back in 1:k {
        j = k + 1 - back
        b[j] = R[j][k + 1] - dot(R[j][j + 1:k], b[j + 1:k])
    }
    return b
}
