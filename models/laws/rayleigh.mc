# the length of a pair of independent normal(0, scale) variates
def rayleigh(scale=1) {
    require _positive(scale), "scale must be positive and finite"
    return weibull(2, sqrt(2) * scale)
}
