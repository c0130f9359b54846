"""Writes reference.csv: python3 -m tests.models.laws.make_reference (needs mpmath).

The program only proposes where to look. Every value there comes from mpmath, at 60 digits.
"""
import csv
import re
from typing import Iterator

import mpmath as mp

from tests.models.laws import cases, exact
from tests.models.laws.jobs import values

LOWER_TAILS = [-200, -25, -6, -2.3, -1]
UPPER_TAILS = [-0.9, -2, -5, -20, -200]


def points(text: str, law: exact.Law) -> list[float]:
    found = values([f"invert({text}, {p}, log1mexp({p}))" for p in LOWER_TAILS]
                   + [f"invert({text}, log1mexp({q}), {q})" for q in UPPER_TAILS])
    if text.startswith("beta(1e-"):  # their quantiles are nearly all 0 or 1
        found += [1e-200, 1e-5, 0.5, 0.999]
    if law.discrete:
        return sorted(set(found))
    rounded = {float(f"{x:.14g}") for x in found}
    return sorted(x for x in rounded if law.low < x < law.high and 1e-290 < abs(x) < 1e290)


def rows(text: str) -> Iterator[list[str]]:
    law = eval(re.sub(r"(?<!\w)\d[\d.]*(e-?\d+)?", r"mp.mpf(\g<0>)", text), vars(exact))
    for x in points(text, law):
        below, above = law.cdf(mp.mpf(x)), law.sf(mp.mpf(x))
        logs = [mp.log(below), mp.log1p(-below)] if below < above else [mp.log1p(-above),
                                                                        mp.log(above)]
        yield [text, repr(x), *(f"{float(y):.15g}" for y in logs + [mp.log(law.pdf(mp.mpf(x)))])]


def main() -> None:
    mp.mp.dps = 60
    table = [row for text in cases.laws() for row in rows(text)]
    with cases.TABLE.open("w", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(table)


if __name__ == "__main__":
    main()
