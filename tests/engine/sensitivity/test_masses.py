"""No score sees a point mass move."""
import math

from tests.engine.methods.jobs import MethodTest, run

WRT = "params: {m: 0.5, s: 0}\nsensitivities: {wrt: [%s], method: %s}"
DRAWS = "k ~ bernoulli(0.5)\nN ~ poisson(1)\nV ~ gamma(2, rate=1)\nZ ~ normal()\n"


def density(x: float, variance: float = 1) -> float:
    return math.exp(-x**2 / 2 / variance) / math.sqrt(2 * math.pi * variance)


class Masses(MethodTest):
    def test_a_mass_that_moves(self) -> None:
        half = (density(0.5) + density(0.5, 2)) / 2
        for draw, slope in {
                "X ~ normal(m, s)": density(0.5), "X ~ normal(m, k)": half,
                "L ~ lognormal(m, k)\nX = log(L)": half,
                "A ~ normal(m + zeros(300), k)\nX = A[7]": half,
                "X ~ normal(m, sqrt(N))": sum(density(0.5, 1 + n) / math.factorial(n)
                                              for n in range(20)) / math.e}.items():
            model = f"{DRAWS}{draw}\ny = X + Z > 0"
            with self.subTest(draw):
                self.assert_near(run(model, WRT % ("m", "auto")).estimates["d(y,m)"], slope, 0.1)
            self.refuses(model, WRT % ("m", "lr"), "`lr` would")
        self.refuses("y ~ mixture([0.5, 0.5], [normal(m, 0), normal()])", WRT % ("m", "lr"),
                     "point mass")

    def test_a_known_point_is_a_formula(self) -> None:
        found = run("X ~ normal(m, s)\ny = X^2", WRT % ("m", "lr")).estimates["d(y,m)"]
        self.assertAlmostEqual(found["value"], 1)

    def test_the_score_stays_where_no_mass_moves(self) -> None:
        for draw in ("X ~ normal(m, sqrt(V))", "X ~ normal(m, sqrt(1 + N))",
                     "X ~ normal(m, exp(Z))",
                     "X ~ normal(m, k * V + (1 - k) * 2)", "X ~ normal(0.1, m * sqrt(N))",
                     "X ~ mixture([0.5, 0.5], [normal(0, 0), normal(m, 1)])",
                     "W[1:300] ~ gamma(2, rate=1)\nX ~ normal(m, sqrt(W[7]))",
                     "W[1:300] ~ gamma(2, rate=1)\nX ~ normal(m, sqrt(W[N + 1]))",
                     "W[1:300] ~ normal()\nX ~ normal(m, sqrt(sum(W^2)))",
                     "for i in 1:N { X ~ normal(m, sqrt(V)); V = 0.9 * V + 0.1 * X^2 }"):
            with self.subTest(draw):
                outcome = run(f"{DRAWS}X = 0\n{draw}\ny = X > 0.2",
                              WRT % ("m", "lr") + "\nreplications: 1024")
                self.assertEqual(outcome.status, 0, outcome.stderr)

    def test_densities(self) -> None:
        keys = "density: {of: X, at: [2], method: lr, %s: [X]}\nestimate: [X]\nreplications: 2^15"
        for law, truth in {"noncentral_chisq(0, 10)": 0.04157666978007662,
                           "normal(0, k)": density(2) / 2,
                           "mixture([0.5, 0.5], [normal(0, 0), normal()])": density(2) / 2}.items():
            model = f"k ~ bernoulli(0.5)\nX ~ {law}"
            with self.subTest(law):
                self.assert_near(run(model, keys % "scale").estimates["density(X)"], [truth], 0.1)
            self.refuses(model, keys % "shift", "point mass")
