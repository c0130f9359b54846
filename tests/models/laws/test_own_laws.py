"""A user's own laws, held against the library's laws that they spell out."""
from tests.engine.methods.jobs import MethodTest, run as run_with
from tests.models.laws.jobs import ONE, LawTest, means, run

TWINS = {
    "from_cdf(x -> 1 - exp(-x^2), 0)": "weibull(2, 1)",
    "from_cdf(x -> 0.5 + atan((x - 1e4) * one) / pi)": "cauchy(1e4)",
    "from_cdf(k -> 1 - 0.9^(k + 1), 0, discrete=1)": "geometric(0.1)",
    "rejection(x -> x * (1 - x)^2, uniform(), 0.15)": "beta(2, 3)",
    "rejection(x -> exp(-x^2 / 2), laplace(), 3.3, squeeze=x -> 1 - x^2 / 2)": "normal()",
    "rejection(x -> x > 0.3, uniform(), one)": "uniform(0.3, 1)",
    "adaptive_rejection(x -> -(x - 1e4)^2 * 50)": "normal(1e4, 0.1)",
    "adaptive_rejection(x -> 1.5 * log(x) - x * one, 0)": "gamma(2.5, rate=1)",
    "adaptive_rejection(x -> -1e6 * x, 0)": "exponential(rate=1e6)",
    "adaptive_rejection(x -> 0, 2, 5)": "uniform(2, 5)",
    "adaptive_rejection(x -> -x - exp(-x))": "gumbel()",
    "adaptive_rejection(x -> -abs(x) / 1e5, high=1e5)": "truncated(laplace(0, 1e5), high=1e5)",
}
SETUP = "\n".join(f"L{i} = {own}; T{i} = {twin}" for i, (own, twin) in enumerate(TWINS.items()))
DRAWS = SETUP + "".join(f"\nX{i} ~ L{i}" for i in range(len(TWINS)))


class OwnLaws(LawTest):
    def test_samplers(self) -> None:
        count = 4e4
        cuts = [(i, f"quantile(T{i}, {p})")
                for i in range(len(TWINS)) for p in (0.003, 0.1, 0.3, 0.5, 0.8, 0.997)]
        found = means(DRAWS, [f"[X{i} <= {x}, cdf(T{i}, {x})]" for i, x in cuts], count)["value"]
        for (_, x), (share, chance) in zip(cuts, found):
            self.assert_share(share, chance, count, x)

    def test_they_are_whole_laws(self) -> None:
        truths: dict[str, float] = {}
        for i in range(len(TWINS)):
            x = f"quantile(T{i}, 0.7)"
            truths |= {f"{f}(L{i}, {x}) / {f}(T{i}, {x})": 1.0 for f in ("pdf", "cdf", "sf")}
            truths[f"quantile(L{i}, 0.7) / {x}"] = 1
        self.assert_values(truths, 1e-7, SETUP)

    def test_parameters_may_be_random(self) -> None:
        self.assert_means(
            "X ~ adaptive_rejection(x -> -((x - 50 * R) / R)^2 / 2)\n"
            "Y ~ from_cdf(x -> x^(1 / R), 0, 1)\n"
            "Z ~ truncated(from_cdf(x -> 1 - exp(-x), 0), R, inf)\n"
            "P ~ rejection(x -> sum(x^2) < 1, mvnormal([0, 0], [[1, 0], [0, 1]]), 11)",
            {"(X / R - 50)^2": 1, "Y * (1 + R)": 1, "Z - R": 1, "sum(P^2)": 0.5}, 3e4)

    def test_modes_that_the_search_brackets_evenly(self) -> None:
        self.assert_means(
            "M ~ poisson(2000 * R^4); K ~ poisson(2); S = 4^-K\n"
            "X ~ adaptive_rejection(x -> -((x - M / 2) / S)^2 / 2)\n"
            "Y ~ adaptive_rejection(x -> -(x - 50)^2 / (2 * 0.002^2))",
            {"((X - M / 2) / S)^2": 1, "((Y - 50) / 0.002)^2": 1}, 1e4)

    def test_same_bits(self) -> None:
        model = f"{ONE}{DRAWS}\ny = [{', '.join(f'X{i}' for i in range(len(TWINS)))}]"
        self.assertEqual(run(model, 2000).reproducible,
                         run(model, 2000, "--isa", "scalar", "--threads", "3").reproducible)

    def test_false_claims_are_errors(self) -> None:
        for law, status, words in [
                ("rejection(x -> x, uniform(), 0.9)", 1, "envelope is too low"),
                ("rejection(x -> x, uniform(), 1, x -> sqrt(x))", 1, "squeeze is too high"),
                ("rejection(x -> x - 0.5, uniform(), 1)", 1, "not negative"),
                ("from_cdf(x -> (1 - exp(-x)) / 2, 0)", 1, "from_cdf: cdf must rise"),
                ("from_cdf(x -> 2 * x, 0)", 1, "between 0 and 1"),
                ("from_cdf(x -> x / 2, 0, 1)", 2, "1 at high"),
                ("adaptive_rejection(x -> -2 * log1p(x^2))", 2, "not log-concave"),
                ("adaptive_rejection(x -> -(abs(x) - 30)^2)", 2, "not log-concave"),
                ("adaptive_rejection(x -> -log(x) / 2 - x, 0)", 2, "adaptive_rejection: "),
                ("adaptive_rejection(x -> log(x), start=-1)", 2, "start")]:
            self.assert_stops(f"y ~ {law}", status, words)


PEAKED = "rejection(x -> exp(-x^2 / 2) + 100 * exp(-(x - {})^2 / 2e-4), normal(3, 5), 2000)"
SLIVER = "rejection(x -> 1 + 1e4 * (abs(x - 0.37) < 5e-5), uniform(), 10001)"


class NarrowPeaks(MethodTest, LawTest):
    """Half of each law lies in a peak that falls between the first nodes of the quadrature."""

    def test_functions(self) -> None:
        self.assert_values({"cdf(L, 6)": 0.5, "cdf(L, 7)": 0.75, "sf(L, 7.01)": 0.07932762697,
                            "sf(L, 0)": 0.75, "quantile(L, 0.75)": 7, "pdf(L, 0)": 0.1994711402,
                            "cdf(S, 0.37)": 0.435, "quantile(S, 0.9)": 0.8,
                            "cdf(G, 0.5)": 0.499 / 0.999}, 1e-6,
                           f"L = {PEAKED.format(7)}; S = {SLIVER}\n"
                           "G = rejection(x -> abs(x - 0.37) > 5e-4, uniform(), 1)")

    def test_methods(self) -> None:
        for keys in "points: sobol", "points: latin", "stratify: {draw: y, strata: 64}":
            self.finds(f"y ~ {PEAKED.format(7)}", f"sampling: {{{keys}}}\nreplications: 2048", 3.5)
        self.finds(f"y ~ truncated({PEAKED.format(7)}, 0)", "replications: 4096",
                   (7 + 0.3989422804) / 1.5)
        self.finds(f"y ~ {SLIVER}", "importance: {y: original}\nreplications: 4096", 0.435)

    def test_random_arguments(self) -> None:
        law = PEAKED.format("7 * one")
        self.finds(f"{ONE}y ~ {law}", "sampling: {points: sobol}\nreplications: 4096", 3.5, 0, 0.03)
        outcome = run_with(f"{ONE}y = cdf({law}, 6)", "replications: 2")
        self.assertIn("too narrow", outcome.stderr)
