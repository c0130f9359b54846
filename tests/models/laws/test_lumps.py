"""Weights and scores of draws that have a chance rather than a density."""
import math

from tests.engine.methods.jobs import MethodTest, run

SPIKE = "mixture([{0}, 1 - {0}], [normal(0, 0), exponential(rate=1)])"
AT_LOW = "from_cdf(x -> 1 - (1 - {0}) * exp(-x), 0, pdf=x -> (1 - {0}) * exp(-x))"
WRITTEN = """law claim(p) {
    low = 0; high = inf; discrete = 0
    def logpdf(x) { return where(x < 0, -inf, log(1 - p) - x) }
    def logsf(x) { return where(x < 0, 0, log(1 - p) - x) }
    def logcdf(x) { return log1mexp(logsf(x)) }
    def invert(logp, logq) { return max(log(1 - p) - logq, 0) }
}
"""
CLAIMS = (SPIKE, AT_LOW, "claim({0})", f"truncated({SPIKE}, 0)")
NONCENTRAL_BELOW_1 = 0.5301303621970953


def below_1(law: str) -> str:
    return f"{WRITTEN}X ~ {law}\ny = X < 1"


class PointMasses(MethodTest):
    def test_a_proposal_must_have_them(self) -> None:
        for law, place in {
                "noncentral_chisq(0, 2)": 0, **{claim.format(0.001): 0 for claim in CLAIMS},
                "mixture([0.001, 0.999], [uniform(2, 2), normal()])": 2,
                "mixture([0.001, 0.999], [lognormal(0, 0), normal()])": 1,
                "from_cdf(x -> 1 - exp(-x) * (x < 9), 0, 9, pdf=x -> exp(-x))": 9,
                "from_cdf(x -> (x + (x >= 0.5)) / 2, 0, 1, pdf=x -> 0.5)": 0.5}.items():
            self.refuses(below_1(law), "importance: {X: cauchy()}", f"(it misses {place})")
        self.refuses("R ~ uniform()\ny ~ noncentral_chisq(R < 0.5, 2)",
                     "importance: {y: cauchy()}", "point mass")

    def test_weights(self) -> None:
        for law, proposal in zip(CLAIMS, CLAIMS[1:] + CLAIMS[:1]):
            self.finds(below_1(law.format(0.7)),
                       f"importance: {{X: '{proposal.format(0.4)}'}}", 1 - 0.3 / math.e)

    def test_a_mass_that_one_side_lacks(self) -> None:
        self.finds(below_1("exponential(rate=1)"), "importance: {X: 'noncentral_chisq(0, 2)'}",
                   1 - 1 / math.e)
        self.finds(below_1("noncentral_chisq(0, 2)"),
                   "importance: {mixture: [{chance: 1, draws: {X: exponential(rate=1)}}, "
                   "{chance: 1}]}", NONCENTRAL_BELOW_1)

    def test_scores(self) -> None:
        for law in CLAIMS[:3]:
            with self.subTest(law):
                found = run(below_1(law.format("p")), "params: {p: 0.7}\nsensitivities: {wrt: [p]}")
                self.assert_near(found.estimates["d(y,p)"], 1 / math.e, 0.05)
