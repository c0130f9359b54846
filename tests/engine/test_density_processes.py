"""Densities of variables that come through processes, against closed forms and quadrature."""
import unittest
from math import exp, log, sqrt
from statistics import NormalDist
from typing import Callable

from tests.engine import test_density as base
from tests.engine.test_density import Keys, normal, run

SCALE: Keys = {"method": "lr", "scale": ["S"]}
SHIFT: Keys = {"method": "lr", "shift": ["S"]}
GLR: Keys = {"method": "glr", "through": "S"}
PRICES = [85, 100, 120]
ASIAN = "S ~ gbm([0.5, 1], 100, 0.05, 0.2); X = mean(S)"
FEW = {"replications": 40000}


def lognormal(mean: float, sd: float) -> Callable[[float], float]:
    return lambda x: normal(mean, sd)(log(x)) / x


def over_a_normal(function: Callable[[float], float]) -> float:
    return sum(function(k / 20) * normal(0, 1)(k / 20) for k in range(-160, 161)) / 20


def asian(x: float) -> float:
    """Given the second return R, the average is the first price times (1 + R) / 2."""
    sd = 0.2 * sqrt(0.5)
    return over_a_normal(lambda z: lognormal(log(50 * (1 + exp(0.015 + sd * z))) + 0.015, sd)(x))


class Processes(base.DensityTest):
    def test_an_asian_average_under_every_design(self) -> None:
        designs: list[Keys] = [
            {}, {"sampling": {"antithetic": True}}, {"sampling": {"points": "latin"}},
            {"sampling": {"stratify": {"draw": "S", "strata": 4}}},
            {"sampling": {"points": "sobol", "paths": "pca"}, "replications": 2**15},
            {"importance": {"S": {"tilt": -0.5}}}, {"controls": {"last(S)": 100 * exp(0.05)}}]
        for density in (SCALE, GLR):
            for keys in designs:
                with self.subTest(density=density, keys=keys):
                    self.assert_density(run(ASIAN, density, PRICES, **FEW | keys), asian, 4e-4)

    def test_strata_leave_hestons_motions_as_they_are(self) -> None:
        # The truth is the Fourier inverse of Heston's characteristic function.
        truth = {40.0: 0.0280577, 50.0: 0.0341704, 60.0: 0.0199930}
        model = "S ~ heston(grid(1, 4), 50, 0.03, 0.05, 3, 0.06, 0.2, 0.3); X = last(S)"
        for density in (SCALE, GLR, {"method": "glr", "through": "S.W"}):
            for allocation in ("proportional", "post"):
                with self.subTest(density=density, allocation=allocation):
                    strata = {"draw": "S", "strata": 8, "allocation": allocation}
                    outcome = run(model, density, list(truth), sampling={"stratify": strata})
                    self.assert_density(outcome, truth.__getitem__, 4e-4, "step bias")

    def test_gaussian_processes(self) -> None:
        average = normal(0, sqrt(5 * 9 / 96))
        rate = normal((1 - exp(-1)) / 2, 0.5 * sqrt((1 - exp(-2)) / 2))
        for model, truth, densities in [
                ("S ~ brownian(grid(1, 4)); X = mean(S)", average, [SHIFT, SCALE, GLR]),
                ("S ~ wiener(grid(1, 4), 2); X = S[4][1] + S[2][2]", normal(0, sqrt(1.5)),
                 [SHIFT, SCALE, GLR]),
                ("S ~ arithmetic_brownian([1, 2], 1, 0, [3, 4]); X = -last(S)", normal(-1, 5),
                 [SHIFT, GLR]),
                ("S, I ~ vasicek(grid(1, 2), 0, 1, 0.5, 0.5); X = last(S)", rate, [SHIFT, GLR]),
                ("S ~ brownian_bridge([1, 2], 0, 0); X = S[1]", normal(0, sqrt(0.5)), [SHIFT]),
                ("for i in 1:2 { S ~ brownian([i]); Y[i] = S[1] }; X = sum(Y)", normal(0, sqrt(3)),
                 [SHIFT, SCALE, GLR])]:
            for density in densities:
                with self.subTest(model=model, density=density):
                    self.assert_density(run(model, density, [-0.4, 0.5, 1], **FEW), truth, 0.04)

    def test_a_maximum(self) -> None:
        # Given the second step, the maximum is the first one shifted.
        def truth(x: float) -> float:
            return normal(0, 1)(x) / 2 + normal(0, sqrt(2))(x) * NormalDist().cdf(
                x / sqrt(2))
        self.assert_density(run("S ~ brownian([1, 2]); X = max(S)", SHIFT, [-1, 0.5, 2]), truth)

    def test_a_random_volatility(self) -> None:
        model = "B ~ bernoulli(0.5); S ~ gbm(grid(1, 2), 100, 0, 0.1 + 0.2 * B); X = last(S)"
        parts = [lognormal(log(100) - vol**2 / 2, vol) for vol in (0.1, 0.3)]
        for density in (SCALE, GLR):
            self.assert_density(run(model, density, PRICES, **FEW),
                                lambda x: sum(part(x) for part in parts) / 2, 6e-4)

    def test_a_basket(self) -> None:
        model = ("S ~ multi_gbm([1], [50, 50], 0, [0.2, 0.4], [[1, 0.5], [0.5, 1]])\n"
                 "X = sqrt(4 * S[1][1] * S[2][1])")
        self.assert_density(run(model, GLR, PRICES, **FEW), lognormal(log(100) - 0.05, sqrt(0.07)))
        unlike = model.replace("0.4]", "0.3]") + "; X = S[1][1] + S[2][1]"
        self.assert_refused(run(unlike, SCALE, PRICES), "`method: glr, through: S`")

    def test_what_cannot_be_moved(self) -> None:
        self.assert_refused(run(ASIAN, SHIFT, PRICES), "'scale' suits prices")
        self.assert_refused(run(ASIAN + " - 100", SCALE), "`method: glr, through: S`")
        self.assert_refused(run(ASIAN + " * (S[1] > 90)", SCALE, PRICES), "does not just scale")
        self.assert_refused(run(ASIAN + "; X = max(S)", GLR, PRICES), "`method: lr`")
        self.assert_refused(run(ASIAN + "; observe 1 ~ normal(X, 50)", SCALE, PRICES), "weight")
        self.assert_refused(run("S ~ brownian([1]); X ~ normal()", SHIFT), "does not just shift")
        self.assert_refused(run("S ~ brownian_bridge([0.1, 0.7], 0, 0); X = S[1]", GLR), "lr")
        self.assert_refused(run("S ~ brownian([1]); Y ~ normal(); X = S[1] + Y",
                                {"method": "lr", "scale": ["S", "Y"]}), "one or the other")


if __name__ == "__main__":
    unittest.main()
