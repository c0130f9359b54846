"""Writes the inputs from which a fuzzer starts, and its dictionary: seeds.py TARGET FOLDER"""
import re
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
JOBS = [path.read_text() for path in sorted(ROOT.glob("examples/**/*.yaml"))]
JOBS = [re.sub(r"(?m)^#.*\n", "", job) for job in JOBS]
TABLE = 'Title\n\nname,x,"a b",when\n"A, ""B""",1.5,-2e3,2020-01-02\nC,"1,234.5",NA,\né,3%,$4,x\n'


def jobs():
    return [job.encode() for job in JOBS] + [JOBS[0].encode("utf-16")]


def models():
    found = (re.search(r"(?m)^model: \|\n((?:(?: .*)?\n)+)", job) for job in JOBS)
    texts = [textwrap.dedent(model[1]) for model in found if model]
    numbers = ["".join(f"{name} = {value}\n" for name, value in re.findall(r"(\w+): ([\d.]+)", job))
               for job in JOBS if "model: |" in job]
    library = [path.read_text() for path in sorted(ROOT.glob("models/**/*.mc"))]
    return [text.encode() for text in [*map("".join, zip(numbers, texts)), *library]]


def tables():
    forms = [TABLE, "x\n1\n\n2\n", "sep=;\r\nx;y\r\n1,5;2\r\n", "x\ty\n1\t2\n", "x  y\n 1  2\n"]
    return [form.encode(code) for form in forms for code in ("utf-8-sig", "utf-16", "cp1252")]


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    seeds = {"job": jobs, "model": models, "table": tables}[sys.argv[1]]()
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)
    words = set(re.findall(rb"[a-z_]{2,20}[(:]?", b" ".join(seeds)))
    folder.with_suffix(".dict").write_bytes(b"".join(b'"%s"\n' % word for word in sorted(words)))
