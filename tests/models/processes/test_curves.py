"""Integrals of functions of time, which a motion without volatility shows to full precision."""
import math

from tests.engine.methods.jobs import MethodTest, run


def integral(function: str, times: str) -> str:
    return f"X ~ arithmetic_brownian({times}, 0, t -> {function}, 0)\ny = last(X)"


class Curves(MethodTest):
    def check(self, function: str, times: str, truth: float) -> None:
        with self.subTest(function):
            found = run(integral(function, times), "replications: 2").estimates["y"]["value"]
            self.assertAlmostEqual(found / truth, 1, 9)

    def test_poles_at_time_0(self) -> None:
        for power in 0.7, 0.1, 0.002:
            self.check(f"{power} * t^({power} - 1)", "[1, 10]", 10**power)
        self.check("t^-0.5 * (t < 0.25) - log(t)", "[1]", 2)
        self.check("t * log(t)", "[1]", -0.25)
        self.refuses(integral("1 / t", "[1]"), "", "finite integral")
        self.refuses(integral("sqrt(t - 0.5)", "[1]"), "", "must be finite")

    def test_reliability_growth(self) -> None:
        growth = "N ~ poisson_process([10], t -> b * t^(b - 1))\ny = last(N)"
        for b in 0.7, 1:
            found = run(growth, f"params: {{b: {b}}}\nsensitivities: {{wrt: [b]}}").estimates
            self.assert_near(found["y"], 10**b)
            self.assert_near(found["d(y,b)"], 10**b * math.log(10))
        found = run(f"b ~ uniform(0.1, 1)\n{growth}", "").estimates["y"]
        self.assert_near(found, (10 - 10**0.1) / (0.9 * math.log(10)))

    def test_a_year_of_days(self) -> None:
        self.check("where(t - floor(t) < 0.333, 3, 1)", "[365]", 365 * 1.666)
        self.check("abs(t - floor(t) - 0.7) < 0.03", "[100]", 6)
