"""Prints reference.inc, the high-precision values that test_reference.c checks. Needs mpmath.

The tails come from quadrature of the densities, so they share no method with the code under test.
"""

import math
from typing import Any, Callable, Iterator

import mpmath as mp

Real = Any  # mpmath has no type annotations
LogDensity = Callable[[Real], Real]
Row = tuple[str, tuple[float, ...], Real]

DEVIATIONS = (-30, -3, -0.4, 0, 1.5, 7, 100)


def log_tail(log_density: LogDensity, start: Real, direction: int) -> Real:
    """Integrates a unimodal density from start outwards, in panels that follow its scale."""
    top = log_density(start)
    width, position, level, total = mp.mpf(2) ** -70, start, top, mp.mpf(0)
    while abs(log_density(start + direction * width) - top) < 0.5 and width < 1:
        width *= 2
    while level > top - 75:
        end = position + direction * width
        panel = sorted([position, end])
        total += mp.quad(lambda u: mp.exp(log_density(u) - top), panel,
                         method="gauss-legendre", maxdegree=4)
        position, level = end, log_density(end)
        # Densities in log x bend near zero, so panels there stay short.
        width = min(2 * width, max(2, abs(position) / 2))
    return top + mp.log(total)


def log_tails(log_density: LogDensity, start: Real, mode: Real) -> tuple[Real, Real]:
    """The lower and upper tail, of which the one away from the mode is integrated first."""
    direction = -1 if start < mode else 1
    outer = log_tail(log_density, start, direction)
    inner = mp.log1p(-mp.exp(outer)) if outer < -0.01 else log_tail(log_density, start, -direction)
    if outer >= -0.01:
        outer = mp.log1p(-mp.exp(inner))
    return (outer, inner) if direction < 0 else (inner, outer)


def points(mean: float, deviation: float) -> list[float]:
    """Positive points across the bulk and both tails."""
    bulk = [mean + z * deviation for z in DEVIATIONS]
    return [x for x in bulk + [mean / 1000, mean * 50] if x > 0]


def gamma_rows(shape: float) -> Iterator[Row]:
    a = mp.mpf(shape)
    constant = mp.loggamma(a)
    for x in points(shape, math.sqrt(shape)):
        lower, upper = log_tails(lambda u: a * u - mp.exp(u) - constant, mp.log(x), mp.log(a))
        yield "log_gamma_p", (shape, x), lower
        yield "log_gamma_q", (shape, x), upper
        yield "log_gamma_density", (shape, x), (a - 1) * mp.log(x) - x - constant


def beta_rows(first: float, second: float) -> Iterator[Row]:
    a, b = mp.mpf(first), mp.mpf(second)
    constant = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)

    def log_density(u: Real) -> Real:
        return a * u - (a + b) * mp.log1p(mp.exp(u)) - constant

    yield "log_beta", (first, second), constant
    total = first + second
    for x in points(first / total, math.sqrt(first * second / (total + 1)) / total):
        if x <= 0.5:
            logit = mp.log(x) - mp.log1p(-x)
            lower, upper = log_tails(log_density, logit, mp.log(a / b))
            yield "log_beta_p", (first, second, x, 1 - x), lower
            yield "log_beta_p", (second, first, 1 - x, x), upper
            yield ("log_beta_density", (first, second, x, 1 - x),
                   log_density(logit) - mp.log(x) - mp.log1p(-x))


def student_rows(df: float) -> Iterator[Row]:
    n = mp.mpf(df)
    constant = mp.loggamma((n + 1) / 2) - mp.loggamma(n / 2) - mp.log(n * mp.pi) / 2

    def log_density(u: Real) -> Real:
        return u + constant - (n + 1) / 2 * mp.log1p(mp.exp(2 * u) / n)

    for t in (0.3, 2.5, 40, 1e4) + ((1e200,) if df < 100 else ()):
        yield "log_student_t_cdf", (df, -t), log_tail(log_density, mp.log(t), 1)
        yield "log_student_t_density", (df, t), log_density(mp.log(t)) - mp.log(t)


def noncentral_rows(df: float, ncp: float) -> Iterator[Row]:
    order, centre = mp.mpf(df) / 2 - 1, mp.mpf(ncp)

    def log_density(u: Real) -> Real:
        x = mp.exp(u)
        bessel = mp.besseli(abs(order) if df == 0 else order, mp.sqrt(centre * x))
        return u - (x + centre) / 2 + order / 2 * mp.log(x / centre) + mp.log(bessel / 2)

    for x in points(df + ncp, math.sqrt(2 * df + 4 * ncp)):
        if df > 0:
            lower, upper = log_tails(log_density, mp.log(x), mp.log(df + ncp))
        else:
            upper = log_tail(log_density, mp.log(x), 1)
            lower = mp.log1p(-mp.exp(upper))
        yield "log_noncentral_chisq_cdf", (df, ncp, x), lower
        yield "log_noncentral_chisq_sf", (df, ncp, x), upper
        yield "log_noncentral_chisq_density", (df, ncp, x), log_density(mp.log(x)) - mp.log(x)


def inverse_gaussian_rows(mean: float, shape: float) -> Iterator[Row]:
    for x in points(mean, math.sqrt(mean**3 / shape)):
        r, ratio = mp.sqrt(mp.mpf(shape) / x), mp.mpf(x) / mean
        reflected = mp.exp(2 * mp.mpf(shape) / mean) * mp.ncdf(-r * (ratio + 1))
        cdf, sf = mp.ncdf(r * (ratio - 1)) + reflected, mp.ncdf(r * (1 - ratio)) - reflected
        yield ("log_inverse_gaussian_cdf", (mean, shape, x),
               mp.log(cdf) if cdf < sf else mp.log1p(-sf))
        yield ("log_inverse_gaussian_sf", (mean, shape, x),
               mp.log(sf) if sf < cdf else mp.log1p(-cdf))


def rows() -> Iterator[Row]:
    for shape in (1e5, 1e15):
        yield from gamma_rows(shape)
    for a, b in ((0.01, 1e15), (2.5, 1e12), (70, 1e9), (1e6, 3e6), (1e15, 2e15)):
        yield from beta_rows(a, b)
    for df in (0.01, 1, 4.5, 300, 1e15):
        yield from student_rows(df)
    for df, ncp in ((0, 3), (0.01, 0.001), (3, 10), (40, 2000), (1, 1.9e5), (5, 1e7), (3, 1e10)):
        yield from noncentral_rows(df, ncp)
    for mean, shape in ((1, 1e-12), (2, 0.01), (1, 3), (3, 1e12)):
        yield from inverse_gaussian_rows(mean, shape)


def main() -> None:
    mp.mp.dps = 45
    print("// Made by make_reference.py.")
    for name, arguments, value in rows():
        listed = ", ".join(repr(float(argument)) for argument in arguments)
        print(f"{{OP_{name.upper()}, {{{listed}}}, {float(value)!r}}},")


if __name__ == "__main__":
    main()
