"""Writes the table of kernels/points/directions.h from the Joe-Kuo numbers that Boost carries.

Usage: sobol_directions.py sobol_table.hpp OUTPUT.c
"""

import re
import sys
from pathlib import Path

DIMENSIONS = 3667
DIGITS = 32
MAX_DEGREE = 15


def array(header: str, name: str, length: int) -> list[int]:
    match = re.search(name + r"\[[^]]*\]\s*=\s*\{([^}]*)\}", header)
    numbers = [int(number) for number in re.findall(r"\d+", match[1])] if match else []
    if len(numbers) != length:
        sys.exit(f"Boost's {name} has {len(numbers)} numbers, not {length}")
    return numbers


def extended(polynomial: int, initial: list[int]) -> list[int]:
    """Sobol's recurrence for the odd numbers m[k] < 2^(k + 1)."""
    degree = polynomial.bit_length() - 1
    lags = [lag for lag in range(1, degree + 1) if polynomial >> (degree - lag) & 1]
    m = initial[:degree]
    while len(m) < DIGITS:
        following = m[-degree]
        for lag in lags:
            following ^= m[-lag] << lag
        m.append(following)
    return m


def row(m: list[int]) -> str:
    """The fractions m[k] / 2^(k + 1), with the first binary digit in the lowest bit."""
    return "{" + ",".join(str(int(f"{m[k]:0{k + 1}b}"[::-1], 2)) for k in range(DIGITS)) + "},\n"


def main(source: str, output: str) -> None:
    header = Path(source).read_text(encoding="utf-8")
    polynomials = array(header, "sobol_a", DIMENSIONS - 1)
    initial = array(header, "sobol_minit", MAX_DEGREE * (DIMENSIONS - 1))
    rows = [row([1] * DIGITS)]
    for i, polynomial in enumerate(polynomials):
        rows.append(row(extended(polynomial, initial[MAX_DEGREE * i:MAX_DEGREE * (i + 1)])))
    Path(output).write_text(
        '#include "kernels/points/directions.h"\n'
        "const uint32_t sobol_directions[SOBOL_DIMENSIONS][SOBOL_DIGITS] = {\n"
        + "".join(rows) + "};\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
