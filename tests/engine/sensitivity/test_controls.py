"""Control variates for derivatives, against closed forms."""
import statistics
import unittest
from math import exp

from tests.engine.sensitivity.case import Case, run
from tests.engine.sensitivity.truths import call, digital, geometric_asian, slope

MARKET = {"spot": 100, "strike": 100, "rate": 0.05, "vol": 0.2}
MODEL = """t = grid(1, 8); S ~ gbm(t, spot, rate, vol); G = exp(mean(log(S)))
arithmetic = exp(-rate) * max(mean(S) - strike, 0)
geometric = exp(-rate) * max(G - strike, 0)
y = exp(-rate) * max(last(S) - strike, 0); near = exp(-rate) * max(last(S) - strike - 1, 0)
cash = exp(-rate) * (last(S) > strike); asset = cash * last(S)"""
NEAR = {"near": "black_scholes(spot, strike + 1, rate, vol, 1)"}
# An asset-or-nothing call, which jumps where `cash` does.
ASSET = {"asset": "spot * cdf(normal(), (log(spot / strike) + rate + vol^2 / 2) / vol)"}
GREEKS = ["spot", "vol", "rate"]


def greeks(estimate, controls, asked=None, replications=20000, **keys):
    if controls:
        keys["controls"] = controls
    return run(MODEL, MARKET, estimate, asked or {"wrt": GREEKS}, replications=replications,
               **keys).json


class Controlled(Case):
    def assert_gain(self, result, crude, name, least):
        self.assertGreater(crude["estimates"][name]["stderr"],
                           least * result["estimates"][name]["stderr"], name)

    def test_the_geometric_asian_sharpens_the_arithmetic_one(self):
        known = {"geometric": "geometric_asian_price(t, spot, strike, rate, vol)"}
        result = greeks(["arithmetic", "geometric"], known)
        crude = greeks(["arithmetic", "geometric"], None)
        exact = greeks(["arithmetic"], None, replications=2**18, sampling={"points": "sobol"})
        self.assertEqual(result["warnings"], [])
        for name, least in (("spot", 4), ("vol", 12)):
            self.assert_gain(result, crude, f"d(arithmetic,{name})", least)
            self.assert_near(result["estimates"][f"d(arithmetic,{name})"],
                             exact["estimates"][f"d(arithmetic,{name})"]["value"])
        self.assert_slopes(result, "geometric", geometric_asian, MARKET, GREEKS)
        self.assertAlmostEqual(result["estimates"]["d(geometric,vol)"]["value"],
                               crude["estimates"]["d(geometric,vol)"]["value"])

    def test_each_method_and_design(self):
        designs = [{}, {"sampling": {"antithetic": True}}, {"importance": {"S": {"tilt": 0.5}}},
                   {"sampling": {"stratify": {"draw": "S", "strata": 4}}},
                   {"sampling": {"points": "latin"}}]
        for method in ("ipa", "lr", "fd"):
            for keys in designs:
                with self.subTest(method=method, keys=keys):
                    asked = {"wrt": GREEKS, "method": method}
                    result = greeks(["y"], NEAR, asked, **keys)
                    self.assertEqual(result["warnings"], [])
                    self.assert_slopes(result, "y", call, MARKET, GREEKS, sharp=0.01)
                    self.assert_gain(result, greeks(["y"], None, asked, **keys), "d(y,vol)", 5)

    def test_the_errors_are_honest(self):
        scores = {name: [] for name in GREEKS}
        for seed in range(30):
            found = greeks(["y"], NEAR, replications=4000, seed=seed)["estimates"]
            for name in GREEKS:
                own = found[f"d(y,{name})"]
                scores[name].append((own["value"] - slope(call, MARKET, name)) / own["stderr"])
        for name in GREEKS:
            self.assertLess(abs(statistics.mean(scores[name])), 0.6)
            self.assertTrue(0.65 < statistics.stdev(scores[name]) < 1.4)

    def test_a_smaller_error_does_not_lay_bare_the_bias_of_a_difference(self):
        asked = {"wrt": ["spot"], "method": "fd"}
        result = greeks(["cash"], ASSET, asked)
        found = result["estimates"]["d(cash,spot)"]
        self.assert_gain(result, greeks(["cash"], None, asked), "d(cash,spot)", 5)
        self.assertTrue(found["low"] < slope(digital, MARKET, "spot") < found["high"], found)

    def test_second_derivatives(self):
        asked = {"second": [["spot", "spot"], ["spot", "vol"]]}
        result = greeks(["y"], NEAR, asked)
        self.assert_slopes(result, "y", call, MARKET, ["spot,spot", "spot,vol"], sharp=0.3)
        self.assert_gain(result, greeks(["y"], None, asked), "d(y,spot,spot)", 1.5)

    def test_sweeps_and_formulas(self):
        result = greeks(["y"], NEAR, {"wrt": ["vol"]}, sweep={"strike": [90, 110]},
                        derive={"square": "y^2"})["estimates"]
        for i, strike in enumerate([90, 110]):
            at = {**MARKET, "strike": strike}
            vega = slope(call, at, "vol")
            for name, truth in (("y", vega), ("square", 2 * call(**at) * vega)):
                found = {field: each[i] for field, each in result[f"d({name},vol)"].items()}
                self.assert_near(found, truth, sharp=0.003)

    def test_a_mean_that_hides_a_parameter_biases_nothing(self):
        # The slope in the rate, 0.1, is too slight for a run to contradict a slope of 0.
        model = "Z ~ normal(); c = spot * (1 + Z) + rate * (0.1 + 100 * Z); y = c + Z^3 * rate"
        for mean in (100.005, "100 + 0.005", "spot + 0.005"):
            for method in ("ipa", "fd"):
                with self.subTest(mean=mean, method=method):
                    result = run(model, {"spot": 100, "rate": 0.05}, ["y"],
                                 {"wrt": ["spot", "rate"], "method": method}, replications=20000,
                                 controls={"c": mean}).json
                    found = result["estimates"]
                    self.assert_near(found["d(y,rate)"], 0.1, sharp=10)
                    self.assert_near(found["d(y,spot)"], 1)
                    self.assertEqual(any("no use of 'c'" in note for note in result["notes"]),
                                     "spot" not in str(mean))

    def test_a_mean_that_shows_half_of_a_parameter_is_found_out(self):
        half = {"near": "exp(0.05 - rate) * black_scholes(spot, strike + 1, 0.05, vol, 1)"}
        result = greeks(["y"], half)
        self.assert_slopes(result, "y", call, MARKET, GREEKS)
        warning, = result["warnings"]
        self.assertRegex(warning, r"^d\(near,rate\): .* passed over")

    def test_a_control_that_jumps_changes_no_method(self):
        known = {"last(S) > 110": "cdf(normal(), (log(spot / 110) + rate) / vol - vol / 2)"}
        for method in ("auto", "ipa", "fd"):
            result = greeks(["y"], known, {"wrt": GREEKS, "method": method})
            self.assertEqual(result["warnings"], [])
            self.assert_slopes(result, "y", call, MARKET, GREEKS)
            self.assert_method(result, "d(y,spot)", "fd" if method == "fd" else "ipa")

    def test_a_derivative_that_is_only_rounding_controls_nothing(self):
        result = greeks(["y"], {"exp(-rate) * last(S)": "exp(-rate) * spot * exp(rate)"})
        self.assertEqual(result["warnings"], [])
        self.assert_slopes(result, "y", call, MARKET, GREEKS)

    def test_many_parameters_and_controls(self):
        means = [i / 50 for i in range(40)]
        model = "X ~ normal(m, 0.1); total = sum(X^2); y = sum(exp(X))"
        result = run(model, {"m": means}, ["y"], {"wrt": ["m"]}, replications=5000,
                     controls={"X": "m", "total": "sum(m^2) + 0.4"}).json
        self.assertTrue(any("no use of 'X'" in note for note in result["notes"]))
        found = result["estimates"]["d(y,m)"]
        for i in range(1, 40):
            self.assert_near({field: found[field][i] for field in found}, exp(means[i] + 0.005),
                             sharp=2e-4)


if __name__ == "__main__":
    unittest.main()
