#!/usr/bin/env python3
"""Fits the kernels' polynomials and tables, and prints kernels/math/tables.h. Needs mpmath.

    kernels/tools/fit_tables.py | clang-format > kernels/math/tables.h

Other inverse-normal or logarithm coefficients give other normals: raise STREAM_VERSION.
"""

import sys
from typing import Any, Callable, Sequence

import mpmath as mp

Real = Any
Function = Callable[[Real], Real]

PIECES = 16
PIECE_ORIGIN = 1.4140625
TAIL_SHIFT = 2.875


def fit(name: str, function: Function, low: Real, high: Real, terms: int) -> list[float]:
    """A near-minimax polynomial, constant term first."""
    coefficients, error = mp.chebyfit(function, [low, high], terms, error=True)
    print(f"{name}: error {float(error / abs(function(high))):.2e}", file=sys.stderr)
    return [float(c) for c in reversed(coefficients)]


def remainder(function: Function, series: Sequence[Real]) -> Function:
    """What is left of a function after its first Taylor terms, divided by the next power."""
    def rest(x: Real) -> Real:
        with mp.extradps(120):
            x = x if abs(x) > 1e-30 else mp.mpf(1e-30)
            return (function(x) - mp.polyval(series[::-1], x)) / x ** len(series)
    return rest


def high_and_low(x: Real) -> list[float]:
    return [float(x), float(x - float(x))]


def log_row(piece: int) -> list[float]:
    """1/c and log c for a c in the piece's middle whose logarithm is very nearly a double."""
    middle = 1 + (piece - 9) / (16 if piece >= 9 else 32)
    candidates = [1 / middle + step * 1.1e-9 for step in range(16384)]

    def rounding(inverse: float) -> float:
        return abs(high_and_low(mp.log(inverse))[1])
    best = min(candidates, key=rounding)
    return [best, float(-mp.log(best))]


def upper_quantile(w: Real) -> Real:
    """The z > 0 with Phi(z) Phi(-z) = w."""
    log_p = mp.log(2 * w / (1 + mp.sqrt(1 - 4 * w)))
    return mp.findroot(lambda z: mp.log(mp.ncdf(-z)) - log_p, mp.sqrt(-2 * log_p) - 1)


def central_ratio(w: Real) -> Real:
    """z / (u - 1/2), as a function of w = u (1 - u)."""
    x = mp.sqrt(max(1 - 4 * w, mp.mpf(1e-30)))
    return 2 * mp.sqrt(2) * mp.erfinv(x) / x


def half_octaves(name: str, function: Function, first_octave: int,
                 terms: int) -> list[list[float]]:
    """Polynomials in (mantissa - PIECE_ORIGIN), placed by the biased exponent of the square."""
    rows: list[list[float]] = [[] for _ in range(PIECES)]
    for piece in range(2 * first_octave, 2 * first_octave + PIECES):
        octave, half = divmod(piece, 2)
        low, high = (mp.sqrt(2) ** (half + end) - PIECE_ORIGIN for end in (0, 1))
        rows[(piece + 1023) % PIECES] = fit(
            name, lambda t: function(mp.ldexp(t + PIECE_ORIGIN, octave)), low, high, terms)
    return rows


def quarter_octaves(name: str, function: Function, terms: int) -> list[list[float]]:
    """Polynomials in x itself, from 2 to 32."""
    ends = [mp.ldexp(1 + mp.mpf(piece % 4) / 4, 1 + piece // 4) for piece in range(PIECES + 1)]
    return [fit(name, function, low, high, terms) for low, high in zip(ends, ends[1:])]


def braces(values: Sequence[float]) -> str:
    return "{" + ", ".join(repr(value) for value in values) + "}"


def print_series(name: str, comment: str, function: Function, ends: tuple[Real, Real],
                 terms: int) -> None:
    values = fit(name, function, ends[0], ends[1], terms)
    print(f"\n// {comment}\nstatic const double {name}[] = {braces(values)};")


def print_table(name: str, comment: str, rows: Sequence[Sequence[float]]) -> None:
    values = braces([value for row in rows for value in row])
    print(f"\n// {comment}\nstatic const _Alignas(64) double "
          f"{name}[{len(rows)} * {len(rows[0])}] = {values};")


def main() -> None:
    mp.mp.dps = 50
    print("// Written by kernels/tools/fit_tables.py. Polynomials start with the constant term.")
    print("#pragma once")
    step = mp.log(2) / 32
    print_table("EXP_TABLE", "2^(j / 16), and what rounding it lost",
                [high_and_low(mp.root(2, 16) ** j) for j in range(PIECES)])
    print_series("EXP_SERIES", "(exp r - 1 - r) / r^2 for |r| <= log(2) / 32",
                 remainder(mp.exp, [1, 1]), (-step, step), 5)
    print_series("EXPM1_SERIES", "(exp x - 1 - x) / x^2 for |x| <= 0.7",
                 remainder(mp.exp, [1, 1]), (-0.7, 0.7), 13)
    print_table("LOG_TABLE", "1 / c and log c", [log_row(j) for j in range(PIECES)])
    print_series("LOG_SERIES", "(log(1 + r) - r) / r^2 for |r| <= 1 / 32",
                 remainder(mp.log1p, [0, 1]), (-1 / 32, 1 / 32), 9)
    print_series("POW_SERIES", "(log(1 + r) - r + r^2 / 2) / r^3 for |r| <= 1 / 32",
                 remainder(mp.log1p, [0, 1, -0.5]), (-1 / 32, 1 / 32), 10)
    print(f"\n#define PIECE_ORIGIN {PIECE_ORIGIN}\n#define TAIL_SHIFT {TAIL_SHIFT}")
    print_table("NORMAL_CENTRE", "z / (u - 1/2) by half octaves of u (1 - u), from 2^-10",
                half_octaves("NORMAL_CENTRE", central_ratio, -10, 12))
    print_table("NORMAL_TAIL", "|z| by half octaves of -log(u (1 - u)) - TAIL_SHIFT, from 4",
                half_octaves("NORMAL_TAIL", lambda y: upper_quantile(mp.exp(-y - TAIL_SHIFT)),
                             2, 12))
    print_table("ERFC_TABLE", "exp(x^2) erfc x by half octaves of x + 1, from 1",
                half_octaves("ERFC_TABLE", lambda y: mp.exp((y - 1) ** 2) * mp.erfc(y - 1), 0, 16))
    print_table("LGAMMA_TABLE", "lgamma x / ((x - 1) (x - 2)) by half octaves of x, from 2^-4",
                half_octaves("LGAMMA_TABLE", lambda x: mp.loggamma(x) / (x - 1) / (x - 2), -4, 16))
    print_table("LOGISTIC_TABLE", "log(1 + exp(2 - x)) by quarter octaves of x, from 2",
                quarter_octaves("LOGISTIC_TABLE", lambda x: mp.log1p(mp.exp(2 - x)), 8))


if __name__ == "__main__":
    main()
