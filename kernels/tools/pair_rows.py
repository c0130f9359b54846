#!/usr/bin/env python3
"""Prints kernels/math/tables.h with an entry for each pair of rows, as kernels/isa/avx2.h wants.

Usage: pair_rows.py TABLES.h
"""

import re
import sys
from pathlib import Path

ROWS = 16
TABLE = re.compile(r"\[16 \* (\d+)\] = \{(.*?)\};", re.DOTALL)


def paired(table: "re.Match[str]") -> str:
    """An entry has two terms of the one row, the same two of the other, and so on."""
    terms = int(table[1])
    values = table[2].replace(",", " ").split()
    rows = [values[row * terms:(row + 1) * terms] for row in range(ROWS)]
    entries = [", ".join(value for k in range(0, terms, 2) for value in a[k:k + 2] + b[k:k + 2])
               for a in rows for b in rows]
    return "[] = {\n" + ",\n".join(entries) + "};"


if __name__ == "__main__":
    print(TABLE.sub(paired, Path(sys.argv[1]).read_text("utf-8")))
