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


POWER = """law power(k) {
    low = 0; high = 1; discrete = 0
    def logpdf(x) { return where(x > 0 and x < 1, log(k) + (k - 1) * log(x), -inf) }
    def logcdf(x) { return k * log(min(max(x, 0), 1)) }
    def logsf(x) { return log1mexp(logcdf(x)) }
    def invert(logp, logq) { return exp(logp / k) }
}
"""
TINY = 1e-100
# Each law, and an event whose chance is TINY^a to about the digits that matter.
PILED = {"gamma({0}, scale=1e6)": f"X < 1e6 * {TINY}", "chisq(2 * {0})": f"X < 2 * {TINY}",
         "beta({0}, 1)": f"X < {TINY}", "power({0})": f"X < {TINY}",
         "noncentral_chisq(2 * {0}, 0)": f"X < 2 * {TINY}", "lomax({0})": f"X > 1 / {TINY}",
         "dirichlet([{0}, 1])": f"X[1] < {TINY}", "truncated(chisq(2 * {0}), 0, 50)": f"X < {TINY}",
         "mixture([0.5, 0.5], [gamma({0}, rate=1), power({0})])": f"X < {TINY}"}


class RoundedToAnEnd(MethodTest):
    def slope(self, model: str, value: float, truth: float, widest: float = 0.02) -> None:
        with self.subTest(model):
            keys = f"params: {{a: {value}}}\nsensitivities: {{wrt: [a], method: lr}}"
            self.assert_near(run(model, keys).estimates["d(y,a)"], truth, widest)

    def test_weights(self) -> None:
        for law, event in PILED.items():
            self.finds(f"{POWER}X ~ {law.format(0.002)}\ny = {event}",
                       f"importance: {{X: '{law.format(0.001)}'}}", TINY**0.002)
        self.finds("X ~ weibull(0.002, 1)\ny = X < 1", "importance: {X: 'weibull(0.001, 1)'}",
                   1 - 1 / math.e)

    def test_weights_near_1(self) -> None:
        for points in "", "sampling: {points: sobol}":
            self.finds("X ~ beta(1, 0.05)\ny = X > 0.99",
                       f"importance: {{X: 'beta(1, 0.02)'}}\n{points}", 0.01**0.05)
        self.finds("X ~ uniform()\ny = X > 1 - 2^-42", "importance: {X: 'beta(1, 0.03)'}",
                   2**-42, widest=0.1)

    def test_scores(self) -> None:
        for law, event in PILED.items():
            self.slope(f"{POWER}X ~ {law.format('a')}\ny = {event}", 0.002,
                       math.log(TINY) * TINY**0.002)
        self.slope("X ~ beta(1, a)\ny = X > 0.99", 0.05, math.log(0.01) * 0.01**0.05, 0.03)

    def test_a_gamma_process_in_short_steps(self) -> None:
        self.slope("X ~ gamma_process(grid(0.02, 5), a, 1)\ny = last(X) < 1e-50", 0.5,
                   -0.72873, 0.05)

    def test_pathwise_derivatives(self) -> None:
        found = run("X ~ gamma(0.002 * a, scale=a)\ny = X^0.1",
                    "params: {a: 1}\nsensitivities: {wrt: [a], method: ipa}").estimates["d(y,a)"]
        high, low = (a**0.1 * math.gamma(0.002 * a + 0.1) / math.gamma(0.002 * a)
                     for a in (1.0001, 0.9999))
        self.assert_near(found, (high - low) / 2e-4, 0.05)
