"""Runs examples, and holds each to the claims in its comments.

usage: python3 -m tests.examples.claims [JOB.yaml]...       (all of examples/ by default)

  # Expect price = 5.83685               within 4 standard errors
  # Expect price = 13.08 +- 0.02         the same, and so much more for a known bias
  # Expect x[2] = 1                      an element, counted from 1
  # Expect x = [0, 1, 4]                 every element
  # Expect price.stderr < 0.003          any field of an estimate, with < or >, ...
  # Expect tail.log10 = -23.1 +- 0.01    ... or with =, to within an amount ...
  # Expect price.stderr = 0.0025 +- 5%   ... or a share
  # Expect replications < 1e6            a number of the result itself
  # Expect a warning: step bias          one that holds these words; any other warning fails
  # Expect a note: chose lr

A remark in round brackets may end a claim about a number. Wide error bars would pass any value, so
a standard error that has no claim of its own must be under 2% of the value, unless that is 0.
"""
import json
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

from tests.support import ROOT, buffon

STANDARD_ERRORS = 4
WIDEST_ERROR = 0.02
ROUNDING = 1e-11

CLAIM = re.compile(r"^\s*# Expect (.*?)\s*$", re.M)
SENTENCE = re.compile(r"a (warning|note): (.+)")
COMPARISON = re.compile(r"(?P<name>\S+?)(?P<indices>(\[\d+\])*)(\.(?P<field>\w+))? (?P<sign>[=<>]) "
                        r"(?P<wanted>\[.*\]|\S+)( \+- (?P<slack>\S+))?( +\(.*\))?")


def flat(numbers: Any) -> list[float]:
    if isinstance(numbers, list):
        return [number for part in numbers for number in flat(part)]
    return [float(numbers)]


def look_up(result: Any, claim: re.Match[str], field: str) -> list[float]:
    if claim["name"] not in result["estimates"]:
        return flat(result[claim["name"]])
    numbers = result["estimates"][claim["name"]][field]
    for index in re.findall(r"\d+", claim["indices"]):
        numbers = dict(enumerate(numbers, 1))[int(index)]
    return flat(numbers)


def slack_of(claim: re.Match[str], wanted: float) -> float:
    text = claim["slack"] or "0"
    slack = float(text[:-1]) / 100 * abs(wanted) if text.endswith("%") else float(text)
    return slack + ROUNDING * abs(wanted)


def compare(result: Any, claim: re.Match[str], bounded: set[str]) -> Iterator[str]:
    values = look_up(result, claim, claim["field"] or "value")
    is_mean = claim["name"] in result["estimates"] and not claim["field"]
    errors = look_up(result, claim, "stderr") if is_mean else [0.0] * len(values)
    listed = claim["wanted"].startswith("[")
    known = flat(json.loads(claim["wanted"])) if listed else flat(claim["wanted"]) * len(values)
    for value, error, wanted in zip(values, errors, known, strict=True):
        near = abs(value - wanted) <= STANDARD_ERRORS * error + slack_of(claim, wanted)
        if not {"=": near, "<": value < wanted, ">": value > wanted}[claim["sign"]]:
            yield f"got {value:.10g}" + (f" +- {error:.3g}" if is_mean else "")
        elif claim["name"] not in bounded and wanted and error > WIDEST_ERROR * abs(wanted):
            yield f"the standard error {error:.3g} is too wide to tell"


def faults(text: str, result: Any) -> Iterator[str]:
    claims = CLAIM.findall(text)
    comparisons = [match for match in map(COMPARISON.fullmatch, claims) if match]
    bounded = {match["name"] for match in comparisons if match["field"] in ("stderr", "rel_stderr")}
    unexpected = list(result["warnings"])
    if not comparisons:
        yield "the example claims no number"
    for claim in claims:
        if sentence := SENTENCE.fullmatch(claim):
            kind, words = sentence.groups()
            if not any(words in said for said in result[kind + "s"]):
                yield f"{claim}: there is none"
            unexpected = [said for said in unexpected if kind == "note" or words not in said]
        elif comparison := COMPARISON.fullmatch(claim):
            try:
                yield from (f"{claim}: {fault}" for fault in compare(result, comparison, bounded))
            except (KeyError, TypeError, ValueError):
                yield f"{claim}: the result has no such numbers"
        else:
            yield f"{claim}: this is not a claim"
    yield from (f"unexpected warning: {warning}" for warning in unexpected)


def check(job: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        outcome = buffon("run", str(job.resolve()), "--json", folder=folder)
    if outcome.status:
        return [outcome.stderr]
    return list(faults(job.read_text(encoding="utf-8"), outcome.json))


def main() -> int:
    jobs = [Path(name) for name in sys.argv[1:]] or sorted((ROOT / "examples").rglob("*.yaml"))
    found = [f"{job}: {fault}" for job in jobs for fault in check(job)]
    print("\n".join(found) or f"{len(jobs)} checked")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
