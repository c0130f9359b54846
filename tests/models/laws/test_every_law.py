"""Holds every scalar law against its table of exact values, with known and varying parameters."""
import math
import re
from typing import Callable, Iterator

from tests.models.laws import cases
from tests.models.laws.jobs import FORMS, ONE, LawTest, means, run, values
from tests.support import ROOT, buffon

REFERENCE = cases.reference()
TESTED_ELSEWHERE = {"mvnormal", "conditional_mvnormal", "dirichlet", "from_cdf", "rejection",
                    "adaptive_rejection", "favoured", "piecewise"}


def definitions(form: Callable[[str], str]) -> str:
    return "\n".join(f"L{i} = {form(law)}" for i, law in enumerate(REFERENCE))


def draws(form: Callable[[str], str]) -> str:
    return definitions(form) + "".join(f"\nX{i} ~ L{i}" for i in range(len(REFERENCE)))


def points() -> Iterator[tuple[int, str, cases.Point]]:
    for i, (law, rows) in enumerate(REFERENCE.items()):
        for point in rows:
            yield i, law, point


def wobble(point: cases.Point) -> float:
    """By what factor rounding x, or a parameter, can be magnified in the smaller tail."""
    tail = min(point.logcdf, point.logsf)
    if tail == -math.inf:
        return 1
    return max(1, -tail) + abs(point.x) * math.exp(min(point.logpdf - tail, 700)) / 200


class EveryLaw(LawTest):
    def test_the_table_is_complete(self) -> None:
        self.assertEqual(list(REFERENCE), cases.laws())
        texts = "".join(path.read_text() for path in (ROOT / "models" / "laws").glob("*.mc"))
        names = set(re.findall(r"^(?:law|def) ([a-z]\w*)", texts, re.MULTILINE))
        self.assertEqual(names - TESTED_ELSEWHERE, {law.split("(")[0] for law in REFERENCE})
        listed, manual = buffon("list").stdout, (ROOT / "docs" / "laws.md").read_text()
        for name in names:
            self.assertIn(f"{name}(", listed)
            self.assertIn(f"`{name}(", manual)

    def test_density_and_tails(self) -> None:
        checks = []
        for i, law, p in points():
            error = 2e-12 * wobble(p)
            for name, truth in ("pdf", p.logpdf), ("cdf", p.logcdf), ("sf", p.logsf):
                size = 1 if name == "pdf" else min(1, abs(truth))
                checks.append((f"log{name}(L{i}, {p.x})", law, truth, error * size))
                checks.append((f"{name}(L{i}, {p.x})", law, math.exp(truth),
                               error * math.exp(truth)))
        for form in FORMS:
            found = values([check[0] for check in checks], definitions(form))
            for (text, law, truth, allowed), value in zip(checks, found):
                self.assert_close(value, truth, allowed, f"{text} of {form(law)}")

    def test_quantiles(self) -> None:
        checks = []
        for (i, law, p), discrete in zip(points(), values([f"L{i}.discrete" for i, *_ in points()],
                                                          definitions(str))):
            tail = min(p.logcdf, p.logsf)
            if tail == -math.inf:
                continue
            if discrete:  # aim halfway up the step
                half = math.exp(p.logpdf - tail) / 2
                logp = f"{p.logcdf + math.log1p(-half)}" if tail == p.logcdf else None
                logq = f"{p.logsf + math.log1p(half)}"
                tails = f"{logp}, log1mexp({logp})" if logp else f"log1mexp({logq}), {logq}"
                checks.append((f"invert(L{i}, {tails})", law, p.x, 0.0))
            else:
                allowed = 1e-12 * (abs(p.x) - tail * math.exp(min(tail - p.logpdf, 700)))
                checks.append((f"invert(L{i}, {p.logcdf}, {p.logsf})", law, p.x, allowed))
                if tail > -7:
                    for name in "quantile", "from_unit":
                        checks.append((f"{name}(L{i}, {math.exp(p.logcdf)})", law, p.x,
                                       100 * allowed))
        for form in FORMS:
            found = values([check[0] for check in checks], definitions(form))
            for (text, law, truth, allowed), value in zip(checks, found):
                self.assert_close(value, truth, allowed, f"{text} of {form(law)}")

    def test_ends_of_the_support(self) -> None:
        claims = ["cdf(L, -inf) == 0", "sf(L, -inf) == 1", "cdf(L, inf) == 1", "sf(L, inf) == 0",
                  "logcdf(L, L.low - 1) == -inf", "logsf(L, L.low - 1) == 0",
                  "logcdf(L, L.high) == 0", "logsf(L, L.high) == -inf", "pdf(L, L.low - 1) == 0",
                  "pdf(L, L.high + 1) == 0", "pdf(L, -inf) == 0", "pdf(L, inf) == 0",
                  "quantile(L, 0) == L.low", "quantile(L, 1) == L.high",
                  "not L.discrete or pdf(L, L.low + 0.5) == 0",
                  "not L.discrete or cdf(L, L.low + 0.5) == cdf(L, L.low)"]
        checks = [(claim.replace("L", f"L{i}"), law)
                  for i, law in enumerate(REFERENCE) for claim in claims]
        for (text, law), holds in zip(checks, values([c[0] for c in checks], definitions(str))):
            self.assert_close(holds, 1, 0, f"{text} for {law}")

    def test_samplers(self) -> None:
        for form, count in zip(FORMS, (1e5, 3e4)):
            found = means(draws(form), [f"X{i} <= {p.x}" for i, _, p in points()], count)
            for (_, law, p), share in zip(points(), found["value"]):
                self.assert_share(share, math.exp(p.logcdf), count, f"{form(law)} at {p.x}")

    def test_same_bits(self) -> None:
        # Tangents magnify the last bits of each draw, whatever its size.
        outputs = ", ".join(f"tan(1e6 * log(min(abs(X{i}), 1e300) + 1e-300)), atan(X{i})"
                            for i in range(len(REFERENCE)))
        for form in FORMS:
            model = f"{ONE}{draws(form)}\ny = [{outputs}]"
            first = run(model, 3000).reproducible
            for option in ["--isa", "scalar"], ["--isa", "avx2"], ["--threads", "3"]:
                outcome = run(model, 3000, *option)
                if option[1] != "avx2" or outcome.status == 0:
                    self.assertEqual(outcome.reproducible, first, option)
