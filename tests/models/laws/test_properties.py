"""Tilts, fast inversion, degenerate and multivariate laws, and refusals."""
import math

from tests.models.laws.jobs import FORMS, ONE, LawTest, means, run

TILTED = {"normal(1, 2)": 0.3, "gamma(2.5, scale=2)": 0.1, "chisq(3)": -0.4,
          "exponential(rate=2)": 0.5, "bernoulli(0.3)": 1, "binomial(10, 0.8)": -0.3,
          "poisson(3)": 0.3, "geometric(0.6)": 0.2, "negative_binomial(3, 0.4)": -0.5,
          "categorical([0.2, 0, 0.8])": -1, "truncated(normal(), 0, 2)": 1,
          "mixture([0.3, 0.7], [normal(), exponential(rate=3)])": 0.5}
COV = "[[4, 2, 0], [2, 3, -1], [0, -1, 2]]"


class Tilts(LawTest):
    def test_cumulant_is_the_log_of_a_mean(self) -> None:
        setup = "\n".join(f"X{i} ~ {law}" for i, law in enumerate(TILTED))
        self.assert_means(setup, {f"exp({t} * X{i} - cumulant({law}, {t}))": 1
                                  for i, (law, t) in enumerate(TILTED.items())})

    def test_tilt_multiplies_the_density(self) -> None:
        self.assert_values({f"pdf(tilt({law}, {t}), 1) / pdf({law}, 1) * exp(cumulant({law}, {t}))":
                            math.exp(t) for law, t in TILTED.items()})

    def test_huge_and_tiny_tilts(self) -> None:
        self.assert_values({
            "cumulant(bernoulli(0.5), 1e6)": 1e6 - math.log(2),
            "cumulant(bernoulli(1), -1e6)": -1e6,
            "cumulant(bernoulli(0), 1e6)": 0,
            "cumulant(binomial(4, 0.5), -1e6)": -4 * math.log(2),
            "cumulant(binomial(4, 0.5), 1e-30)": 2e-30,
            "tilt(bernoulli(0.5), -500).p": math.exp(-500),
            "tilt(binomial(3, 0), 1e6).p": 0,
            "tilt(binomial(3, 1), -1e6).p": 1,
            "tilt(poisson(1e-300), 800).mean": math.exp(800 - 300 * math.log(10)),
            "cumulant(poisson(0), 1e6)": 0,
            "cumulant(poisson(2), -1e6)": -2,
            "cumulant(gamma(2, rate=1), -1e300)": -600 * math.log(10),
            "cumulant(gamma(2, rate=1), 1e-30)": 2e-30,
            "cumulant(exponential(rate=1), 1)": math.inf,
            "cumulant(geometric(0.25), -1e6)": math.log(0.25),
            "cumulant(negative_binomial(2, 1), 1e6)": 0,
            "cumulant(categorical([0.5, 0.5, 0]), 1e6)": 2e6 - math.log(2),
            "pdf(tilt(categorical([0.5, 0.5, 0]), 1e6), 2)": 1,
            f"cumulant(mvnormal([1, 0, 0], {COV}), [1, 1, 0])": 6.5,
            f"tilt(mvnormal([1, 0, 0], {COV}), [1, 1, 0]).mean[1]": 7})


class Inversion(LawTest):
    def test_a_copula_reaches_where_its_cdf_rounds_to_1(self) -> None:
        law = "exponential(rate=1)"
        self.assert_values({
            f"quantile({law}, cdf(normal(), 10 * one))": -math.log(math.erfc(10 / 2**0.5) / 2),
            f"quantile({law}, sf(normal(), 10 * one))": math.erfc(10 / 2**0.5) / 2,
            f"quantile({law}, cdf(student_t(1), 1e20 * one))": math.log(math.pi * 1e20),
            f"quantile({law}, cdf(student_t(1), -1e20 * one))": 1e-20 / math.pi})

    def test_more_laws_than_a_thread_keeps_polynomials_for(self) -> None:
        model = """U ~ uniform(0.49, 0.51); y = 0
            for k in 1:2100 { y = max(y, abs(quantile(beta(k / 100, 1), U)^(k / 100) - U)) }"""
        self.assertLess(run(model, 3000).estimates["y"]["value"], 1e-13)

    def test_fast_counts_equal_exact_inversion(self) -> None:
        laws = ["poisson(20 * V)", "poisson(16 + 10 * V)", "poisson(exp(25 * V))", "poisson(7)",
                "poisson(17)", "binomial(floor(200 * V), W)", "binomial(70, 0.6)",
                "binomial(floor(exp(20 * V)), W^4)", "negative_binomial(exp(9 * V - 2), W)",
                "negative_binomial(2, 0.2)", "geometric(V)", "bernoulli(V)",
                "categorical(range(100) / 5050)"]
        # The second uniform reaches far into both tails.
        setup = ("U ~ uniform(); V ~ uniform(); W ~ uniform(0.01, 1)\n"
                 "F = 1 - (1 - cdf(normal(), 14 * U - 7))")
        checks = [f"from_unit({law}, {u}) != quantile({law}, {u})" for law in laws for u in "UF"]
        for check, share in zip(checks, means(setup, checks, 2e4)["value"]):
            self.assert_close(share, 0, 0, check)

    def test_ties_and_gaps(self) -> None:
        self.assert_values({
            "quantile(categorical([0.25, 0.25, 0.5]), 0.5)": 2,
            "quantile(bernoulli(0.5), 0.5)": 0,
            "quantile(geometric(0.5), 0.75)": 1,
            "quantile(mixture([0.5, 0.5], [uniform(), uniform(2, 3)]), 0.5)": 1,
            "quantile(mixture([0.3, 0.7], [bernoulli(0), lognormal(0, 1)]), 0.2)": 0,
            "quantile(mixture([0.3, 0.7], [normal(0, 0), lognormal(0, 1)]), 0.2)": 0,
            "quantile(from_cdf(x -> 1 - exp(-x) / 2, 0), 0.2)": 0,
            "cdf(truncated(mixture([0.5, 0.5], [normal(1, 0), uniform(0, 2)]), 1, 2), 1)": 2 / 3,
            "cdf(truncated(from_cdf(x -> (x + (x >= 0.5)) / 2, 0, 1), 0.5), 0.5)": 2 / 3,
            "cdf(truncated(mixture([0.5, 0.5], [bernoulli(1), uniform(0, 2)]), 1, 2), 1)": 2 / 3})

    def test_degenerate_laws(self) -> None:
        laws = {"poisson(0)": 0, "binomial(7, 1)": 7, "binomial(7, 0)": 0, "binomial(0, 0.5)": 0,
                "bernoulli(0)": 0, "bernoulli(1)": 1, "normal(3, 0)": 3, "uniform(2, 2)": 2,
                "lognormal(0, 0)": 1, "geometric(1)": 0, "negative_binomial(2, 1)": 0,
                "categorical([1])": 1, "noncentral_chisq(0, 0)": 0,
                "truncated(poisson(2), 3, 3)": 3, "truncated(normal(3, 0), 3, 4)": 3}
        for form in FORMS:
            truths: dict[str, float] = {}
            for i, (law, x) in enumerate(laws.items()):
                truths |= {f"X{i}": x, f"quantile({form(law)}, 0.3)": x,
                           f"cdf({form(law)}, {x})": 1, f"cdf({form(law)}, {x} - 0.5)": 0}
            self.assert_values(truths, setup="\n".join(f"X{i} ~ {form(law)}"
                                                       for i, law in enumerate(laws)))


class Vectors(LawTest):
    def test_moments(self) -> None:
        setup = (f"X ~ mvnormal([1, 2, 3], {COV}); S ~ mvnormal([0, 0], [[R, -R], [-R, R]])\n"
                 f"C ~ conditional_mvnormal([1, 2, 3], {COV}, [2], [5])\n"
                 "D ~ dirichlet([0.5, 1.5, 2]); T ~ dirichlet([1e-200, 3e-200])\n"
                 "N = mvnormal([4, 0], [[1, 0], [0, 1]])\n"
                 "M ~ mixture([0.25, 0.75], [dirichlet([1, 1]), N])")
        self.assert_means(setup, {
            "X[1]": 1, "X[1] * X[2]": 4, "X[2] * X[3]": 5, "X[3]^2": 11, "S[1]^2": 0.5,
            "abs(S[1] + S[2])": 0, "C[1]": 3, "C[2]": 2, "(C[1] - 3)^2": 8 / 3,
            "(C[1] - 3) * (C[2] - 2)": 2 / 3, "D[1]": 1 / 8, "D[2] * D[3]": 3 / 20, "T[1]": 0.25,
            "M[1]": 3.125})

    def test_densities(self) -> None:
        self.assert_values({
            "pdf(mvnormal([1, 0], [[2, 1], [1, 2]]), [2, 1])":
                math.exp(-1 / 3) / (2 * math.pi * math.sqrt(3)),
            "pdf(dirichlet([2, 3, 1]), [0.2, 0.3, 0.5])": 60 * 0.2 * 0.09,
            "pdf(dirichlet([2, 3]), [0.2, 0.3])": 0,
            "pdf(categorical([one / 4, 3 * one / 4]), one + 1)": 0.75})

    def test_cholesky_of_low_rank(self) -> None:
        model = ("A[1:8][1:3] ~ normal(); m = dot(A, transpose(A)); L = cholesky(m)\n"
                 "y = max(abs(dot(L, transpose(L)) - m)) > 1e-6")
        self.assertEqual(run(model, 2000).estimates["y"]["value"], 0)


class Refusals(LawTest):
    def test_arguments_are_named(self) -> None:
        for law, name in {
                "normal(0 / 0)": "mean", "normal(0, -1)": "sd", 'normal(method="x")': "method",
                "gamma(0 / 0, rate=1)": "shape", "gamma(1, rate=inf)": "rate", "chisq(0)": "df",
                "noncentral_chisq(1, -1)": "ncp", "beta(1, 0)": "b", "student_t(0)": "df",
                "lognormal(0, -1)": "sigma", "pareto(0)": "shape", "rayleigh(0)": "scale",
                "weibull(1, -1)": "scale", "cauchy(inf)": "location", "arcsine(1, 1)": "a",
                "inverse_gaussian(0, 1)": "mean", "poisson(inf)": "mean", "bernoulli(2)": "p",
                "binomial(2.5, 0.5)": "n", "geometric(0)": "p", "negative_binomial(0, 0.5)": "r",
                "categorical([0.5, 0.6])": "probs", "dirichlet([1, 0])": "alpha",
                "mixture([2], [normal()])": "weights", "truncated(normal(), 2, 1)": "low",
                "mvnormal([0], [[1, 0], [0, 1]])": "cov"}.items():
            self.assert_stops(f"y ~ {law}", 2, f"{law.split('(')[0]}: {name} must")

    def test_impossible_laws(self) -> None:
        for law, words in {
                "mvnormal([0, 0], [[1, 2], [2, 1]])": "positive",
                "mvnormal([0, 0], [[0, 1], [1, 1]])": "positive",
                "mvnormal([0, 0], [[1, 0.5], [0, 1]])": "not symmetric",
                "conditional_mvnormal([0, 0, 0], zeros(3, 3) + 1, [1, 2], [0, 1])": "impossible",
                "truncated(poisson(2), 0.2, 0.8)": "no probability",
                "truncated(exponential(rate=1), -2, -1)": "no probability",
                "tilt(exponential(rate=1), 1)": "below the rate"}.items():
            self.assert_stops(f"y ~ {law}", 2, words)

    def test_bad_lanes_stop_the_run(self) -> None:
        for law in "gamma(log(R - 0.5) + 9, rate=1)", "poisson(R - 0.01)", "beta(1, 1 / (R < 0.9))":
            self.assert_stops(f"{ONE}y ~ {law}", 1, f"{law.split('(')[0]}: ")
