"""Derivatives against closed forms, under every method of finding them and of sampling."""
import json
from math import exp, gamma, log, pi, sqrt

from tests.engine.sensitivity import truths
from tests.engine.sensitivity.case import Case, run
from tests.engine.sensitivity.truths import normal_cdf, slope
from tests.support import run_job

MARKET = {"spot": 100, "strike": 100, "rate": 0.05, "vol": 0.2}
OPTIONS = """S ~ gbm(grid(1, 2), spot, rate, vol)
price = exp(-rate) * max(last(S) - strike, 0)
digital = exp(-rate) * (last(S) > strike)"""


class Greeks(Case):
    def test_auto_suits_each_output_and_parameter(self):
        second = ["spot,spot", "spot,vol", "vol,vol"]
        result = run(OPTIONS, MARKET, ["price", "digital"],
                     {"wrt": list(MARKET), "second": [pair.split(",") for pair in second]},
                     replications=1000000).json
        self.assert_slopes(result, "price", truths.call, MARKET, MARKET)
        self.assert_slopes(result, "price", truths.call, MARKET, second, sharp=0.6)
        self.assert_slopes(result, "digital", truths.digital, MARKET, MARKET)
        self.assert_slopes(result, "digital", truths.digital, MARKET, second[:2], sharp=0.6)
        self.assert_method(result, "d(price,vol)", "ipa")
        self.assert_method(result, "d(digital,vol)", "lr")
        self.assert_method(result, "d(digital,strike)", "fd")
        self.assertEqual(result["warnings"], [])

    def test_greeks_leave_the_price_as_it_is(self):
        alone = run_job(json.dumps({"params": MARKET, "model": OPTIONS, "estimate": ["price"],
                                    "replications": 5000}))
        for method in ("ipa", "lr", "fd"):
            both = run(OPTIONS, MARKET, ["price"], {"wrt": ["vol"], "method": method},
                       replications=5000)
            self.assertEqual(both.estimates["price"], alone.estimates["price"])

    def test_time_to_expiry(self):
        self.check("S ~ gbm(grid(T, 3), 100, 0.05, 0.2); y = exp(-0.05 * T) * european(S, 100)",
                   {"T": 1.5}, lambda T: truths.call(**MARKET, T=T), "ipa")

    def test_asian_forward_and_in_reverse(self):
        model = "S ~ gbm(grid(1, 8), spot, rate, vol); y = exp(-rate) * geometric_asian(S, strike)"
        reverse = self.check(model, MARKET, truths.geometric_asian, "ipa")
        forward = run(model, MARKET, ["y"], {"wrt": ["vol"]}).estimates["d(y,vol)"]
        self.assertAlmostEqual(forward["value"], reverse["estimates"]["d(y,vol)"]["value"], 10)

    def test_barrier(self):
        model = """t = grid(1, 4); S ~ gbm(t, spot, rate, vol)
        alive = 1; before = spot
        for i in 1:4 {
            depth ~ bridge_max(-log(before), -log(S[i]), vol^2 / 4)
            alive *= exp(-depth) > level; before = S[i]
        }
        y = exp(-rate) * alive * european(S, strike)"""
        params = {**MARKET, "level": 90}
        result = run(model, params, ["y"], {"wrt": ["spot", "vol", "level"]},
                     replications=400000).json
        self.assert_slopes(result, "y", truths.down_and_out, params, ["spot", "vol", "level"],
                           sharp=0.1)

    def test_hestons_switch_of_sampler_is_negligible(self):
        model = "S ~ heston(grid(1, 32), spot, 0, v0, speed, level, vol_of_var, rho)\n" \
                "y = european(S, 100)"
        for vol_of_var in (0.3, 0.8):
            params = {"spot": 100, "v0": 0.05, "speed": 1.5, "level": 0.04,
                      "vol_of_var": vol_of_var, "rho": -0.6}
            self.check(model, params, truths.heston_call, "ipa", sharp=0.3, bias=0.02)

    def test_array_parameter(self):
        model = "S ~ gbm([0.5, 1], 100, 0, vols); y = european(S, 100)"
        for method in ("ipa", "lr", "fd"):
            found = run(model, {"vols": [0.1, 0.3]}, ["y"],
                        {"wrt": ["vols"], "method": method}).estimates["d(y,vols)"]
            for i, name in enumerate("ab"):
                truth = slope(lambda a, b: truths.call(100, 100, 0, sqrt((a * a + b * b) / 2)),
                              {"a": 0.1, "b": 0.3}, name)
                self.assert_near({key: found[key][i] for key in found}, truth, sharp=0.1)


class Laws(Case):
    MOMENTS = [
        ("gamma(a, rate=b)", lambda a, b: a * (a + 1) / b**2),
        ("beta(a, b)", lambda a, b: a * (a + 1) / ((a + b) * (a + b + 1))),
        ("weibull(a, b)", lambda a, b: b * b * gamma(1 + 2 / a)),
        ("lognormal(a / 4, b / 8)", lambda a, b: exp(a / 2 + b * b / 32)),
        ("normal(a, b)", lambda a, b: a * a + b * b),
        ("chisq(a * b)", lambda a, b: a * b * (a * b + 2)),
        ("inverse_gaussian(a, 4 * b)", lambda a, b: a * a + a**3 / (4 * b)),
        ("truncated(exponential(scale=a / b), 1, inf)",
         lambda a, b: (1 + a / b)**2 + (a / b)**2),
    ]

    def test_continuous_laws_pathwise_and_by_scores(self):
        params = {"a": 1.5, "b": 2.5}
        for law, moment in self.MOMENTS:
            for method in ("ipa", "lr"):
                with self.subTest(law=law, method=method):
                    result = run(f"X ~ {law}; y = X^2", params, ["y"],
                                 {"wrt": ["a", "b"], "method": method}, replications=30000).json
                    self.assert_slopes(result, "y", moment, params, "ab", sharp=0.3)

    def test_special_values_of_a_shape(self):
        for law, moment in self.MOMENTS[:3]:
            result = run(f"b = 2; X ~ {law}; y = X^2", {"a": 1}, ["y"], {"wrt": ["a"]},
                         replications=30000).json
            self.assert_near(result["estimates"]["d(y,a)"], slope(moment, {"a": 1, "b": 2}, "a"),
                             sharp=0.15)

    def test_discrete_laws_take_scores(self):
        self.check("X ~ poisson(m); y = X^2", {"m": 3}, lambda m: m + m * m, "lr")
        self.check("X ~ binomial(10, p); y = X^2", {"p": 0.5}, lambda p: 10 * p + 90 * p * p, "lr")
        self.check("X ~ bernoulli(p); y = p * X", {"p": 0.3}, lambda p: p * p, "lr")
        self.check("y ~ categorical([p, 0.5 - p, 0.5])", {"p": 0.2}, lambda p: 2.5 - p, "lr")

    def test_a_moving_support_takes_differences(self):
        model = "X ~ uniform(0, b); y = X > 1"
        self.check(model, {"b": 3}, lambda b: 1 - 1 / b, "fd")
        refused = run(model, {"b": 3}, ["y"], {"wrt": ["b"], "method": "lr"})
        self.assertEqual(refused.status, 2)
        self.assertIn("support", refused.stderr)


class Structure(Case):
    def test_continuous_choices_are_no_jumps(self):
        def excess(k):
            return exp(-k * k / 2) / sqrt(2 * pi) - k * normal_cdf(-k)

        for choice in ("if Z > k { y = Z - k } else { y = 0 }", "y = (Z - k) * (Z > k)",
                       "m = k; if m < Z { m = Z }; y = m - k", "y = where(Z - k > 0, Z - k, 0)",
                       "y = (abs(Z - k) + Z - k) / 2", "y = sort([Z, k])[2] - k"):
            self.check("Z ~ normal(); " + choice, {"k": 0.5}, excess, "ipa")

    def test_hidden_jumps_are_found(self):
        for jump in ("y = Z > k", "if Z > k { y = 1 } else { y = 0 }", "y = [0, 1][1 + (Z > k)]",
                     "y = min(max(ceil(Z - k), 0), 1)", "y = 0; for i in 1:(Z > k) { y += 1 }",
                     "y = 0; while Z > k and y == 0 { y = 1 }",
                     "a = zeros(20); a[1 + (Z > k)] = 1; y = a[2]",
                     "X ~ normal(); y = where(Z > k, max(X + 9 - 8, -9), 0)"):
            model = "Z ~ normal(); " + jump
            self.check(model, {"k": 0.5}, lambda k: normal_cdf(-k), "fd", sharp=0.1)
            forced = run(model, {"k": 0.5}, ["y"], {"wrt": ["k"], "method": "ipa"})
            self.assertEqual(forced.status, 2)

    def test_the_user_can_vouch_for_continuity(self):
        result = run("Z ~ normal(); y = where(Z > k, expm1(Z - k), 0)", {"k": 0.5}, ["y"],
                     {"wrt": ["k"], "method": "ipa", "continuous": ["y"]}).json
        self.assert_slopes(result, "y", lambda k: exp(0.5 - k) * normal_cdf(1 - k) - normal_cdf(-k),
                           {"k": 0.5}, "k")

    def test_an_untaken_arm_leaks_no_nan(self):
        params = {"a": 2, "b": 3, "c": 1, "d": 1}
        model = "Z ~ normal(); if Z > 0 { y = c * d * sqrt(a * Z) } else { y = b * max(Z, -9) }"
        root = 2**0.25 * gamma(0.75) / (2 * sqrt(pi))
        self.check(model, params, lambda a, b, c, d: c * d * sqrt(a) * root - b / sqrt(2 * pi),
                   "ipa")

    def test_through_loops_and_memory(self):
        model = """N ~ poisson(3); a = zeros(20); x = 1
        for i in 1:N {
            E ~ exponential(scale=s); K ~ categorical([0.5, 0.5])
            a[K] += E
            M ~ poisson(1)
            for j in 1:M { x *= g }
        }
        y = sum(a) + x"""
        self.check(model, {"s": 2, "g": 0.9}, lambda s, g: 3 * s + exp(3 * (exp(g - 1) - 1)), "ipa")

    def test_scores_add_up_until_a_stopping_time(self):
        self.check("t = 0; y = -1; while t <= 5 { G ~ exponential(rate=r); t += G; y += 1 }",
                   {"r": 2}, lambda r: 5 * r, "lr")

    def test_a_switch_on_the_parameter_itself_is_not_folded_away(self):
        model = "Z ~ normal(); y = where(k == 1, 1, k) * (1 + Z)"
        self.check(model, {"k": 1}, lambda k: k, "fd")
        self.check(model, {"k": 2}, lambda k: k, "ipa")


class Differences(Case):
    MODEL = "X ~ exponential(rate=r); y = X^3"

    def slope_by(self, **asked):
        return run(self.MODEL, {"r": 2}, ["y"], {"wrt": ["r"], "method": "fd", **asked}).json

    def test_formulas_and_their_bias(self):
        def moment(r):
            return 6 / r**3

        exact = {"central": (moment(2.1) - moment(1.9)) / 0.2,
                 "forward": (moment(2.1) - moment(2)) / 0.1,
                 "one_sided": (4 * moment(2.1) - 3 * moment(2) - moment(2.2)) / 0.2}
        for formula, mean in exact.items():
            result = self.slope_by(formula=formula, step=0.1)
            found = result["estimates"]["d(y,r)"]
            self.assert_near(found, mean)
            self.assertAlmostEqual(found["bias"] / (mean + 1.125), 1, delta=0.3)
            self.assertIn("bias", " ".join(result["warnings"]))
            self.assert_near(self.slope_by(formula=formula)["estimates"]["d(y,r)"], -1.125)

    def test_independent_numbers_cost_variance(self):
        apart = self.slope_by(independent=True)["estimates"]["d(y,r)"]
        self.assert_near(apart, -1.125, sharp=0.3)
        self.assertGreater(apart["stderr"], 3 * self.slope_by()["estimates"]["d(y,r)"]["stderr"])

    def test_the_edge_of_a_range_is_not_crossed(self):
        for p, truth in ((0, 2), (1, 2)):
            result = run("B[1:2] ~ bernoulli(p); y = sum(B)", {"p": p}, ["y"], {"wrt": ["p"]}).json
            self.assert_near(result["estimates"]["d(y,p)"], truth, sharp=0.1)


class Combined(Case):
    SAMPLING = [{"sampling": {"antithetic": True}},
                {"sampling": {"points": "sobol"}},
                {"sampling": {"points": "latin", "paths": "pca"}},
                {"sampling": {"stratify": {"draw": "S", "strata": 16, "allocation": "optimal"}}},
                {"importance": {"S": {"tilt": "vol * 4"}}},
                {"controls": {"S[2]": "spot * exp(rate)"}}]

    def test_with_variance_reduction(self):
        for keys in self.SAMPLING:
            with self.subTest(**keys):
                result = run(OPTIONS, MARKET, ["price", "digital"], {"wrt": list(MARKET)},
                             replications=2**17, **keys).json
                self.assert_slopes(result, "price", truths.call, MARKET, MARKET)
                self.assert_slopes(result, "digital", truths.digital, MARKET, MARKET, sharp=0.1)

    def test_one_sample_serves_a_sweep(self):
        for method in ("lr", "ipa"):
            found = run("X ~ exponential(rate=r); y = X^2", {"r": 1}, ["y"],
                        {"wrt": ["r"], "method": method}, sweep={"r": [1, 2]},
                        importance={"X": "exponential(rate=0.7)"}).estimates["d(y,r)"]
            for i, r in enumerate((1, 2)):
                self.assert_near({key: found[key][i] for key in found}, -4 / r**3)

    def test_ruin_moves_with_what_only_the_weight_shows(self):
        model = """loss = 0
        while loss <= 10 {
            claim ~ exponential(rate=decay); gap ~ exponential(rate=1)
            loss += claim - premium * gap
        }
        y = 1"""
        params = {"premium": 1.5, "decay": 1}
        tilts = {"claim": {"tilt": "decay - 1 / premium"}, "gap": {"tilt": "1 - decay * premium"}}
        result = run(model, params, ["y"], {"wrt": list(params)}, importance=tilts,
                     replications=50000).json
        self.assert_slopes(result, "y", lambda premium, decay:
                           exp(-10 * (decay - 1 / premium)) / (decay * premium), params, params)

    def test_self_normalised(self):
        params = {"m": 0.5, "s": 0.5}
        for method in ("ipa", "lr", "fd"):
            result = run("y ~ normal(m, 1); observe 1.5 ~ normal(y, s)", params, ["y"],
                         {"wrt": list(params), "method": method}).json
            self.assert_slopes(result, "y", lambda m, s: (m * s * s + 1.5) / (s * s + 1), params,
                               params)
            self.assert_slopes(result, "log_likelihood", lambda m, s:
                               -(1.5 - m)**2 / (2 + 2 * s * s) - log(1 + s * s) / 2, params, "m")

    def test_derived_values_follow_the_chain_rule(self):
        params = {"r": 2, "k": 3}
        model = "a ~ exponential(rate=r); b = a^2; c = exp(-k)"
        derive = {"ratio": "b / a", "scaled": "k * c * ratio"}
        for keys in ({}, {"importance": {"a": {"tilt": 0.5}}}):
            for method in ("ipa", "lr", "fd"):
                result = run(model, params, ["a"], {"wrt": list(params), "method": method},
                             derive=derive, **keys).json
                self.assert_slopes(result, "ratio", lambda r, k: 2 / r, params, "r")
                self.assert_slopes(result, "scaled", lambda r, k: 2 * k * exp(-k) / r, params, "rk")

    def test_same_bits(self):
        runs = [run(OPTIONS, MARKET, ["price", "digital"],
                    {"wrt": list(MARKET), "second": [["spot", "spot"]]}, *arguments,
                    replications=5000).reproducible
                for arguments in (("--threads", "1"), ("--threads", "3", "--isa", "scalar"))]
        self.assertEqual(runs[0], runs[1])

    def test_intervals_cover(self):
        model = "X ~ normal(m, 1); a = max(X, 0); b = X > 0; c = X + k > 0"
        params = {"m": 0.3, "k": 0.2}
        truths_by_name = {"d(a,m)": normal_cdf(0.3), "d(b,m)": exp(-0.045) / sqrt(2 * pi),
                          "d(c,k)": exp(-0.125) / sqrt(2 * pi)}
        scores = {name: [] for name in truths_by_name}
        for seed in range(30):
            found = run(model, params, ["a", "b", "c"], {"wrt": ["m", "k"]}, replications=20000,
                        seed=seed).estimates
            for name, truth in truths_by_name.items():
                scores[name].append((found[name]["value"] - truth) / found[name]["stderr"])
        for name, z in scores.items():
            self.assertLess(abs(sum(z)) / sqrt(len(z)), 3.5, name)
            self.assertLess(abs(log(sum(x * x for x in z) / len(z))), 0.75, name)

    def test_a_control_that_a_pair_cancels_is_left_out(self):
        model = "Z ~ normal(); y = Z > 0.3; x = log(3 * exp(Z)) - log(3)"
        result = run_job(json.dumps({"model": model, "estimate": ["y"], "controls": {"x": 0},
                                     "sampling": {"antithetic": True}, "replications": 1e6})).json
        self.assert_near(result["estimates"]["y"], normal_cdf(-0.3))
        self.assertEqual(result["warnings"], [])


class AgainstDifferences(Case):
    """Whatever `auto` chooses must agree with a difference of whole runs, which knows no graph."""

    MODELS = [
        "X ~ mixture([a, 1 - a], [normal(0, b), normal(100, 1)]); y = X",
        "X ~ mixture([0.5, 0.5], [uniform(0, a), normal(0, b)]); y = X > 0.2",
        "X ~ noncentral_chisq(0, 4 * a); y = b * X",
        "X ~ noncentral_chisq(0, 4 * a); y = b * (X > 1)",
        "X ~ noncentral_chisq(3 * b, 4 * a); y = X",
        "X ~ truncated(gamma(3 * b, rate=1), a, 4); y = X",
        "X ~ truncated(normal(b), a, inf); y = X > 1",
        "X ~ pareto(8 * b, a); y = X > 0.5",
        "X ~ laplace(a, b); y = X > 1",
        "X ~ student_t(10 * b); y = abs(X + a)",
        "X ~ negative_binomial(3 * b, a); y = X",
        "X ~ geometric(a); y = b * X",
        "X ~ dirichlet([a, b, 1]); y = X[1]",
        "X ~ mvnormal([b, 0], [[1, a], [a, 1]]); y = min(X) > 0",
        "X ~ from_cdf(x -> x^(a + b), 0, 1); y = X",
        "S ~ cev([0.5, 1], 1, a, b, 1); y = european(S, 1)",
        "S ~ cev([1], a, 0, b, 1); y = last(S) == 0",
        "r ~ cir([0.5, 1], a, 1, 0.5, b); y = last(r)^2",
        "r, I ~ vasicek([1, 2], 0, a, 0.5, b); y = exp(-last(I))",
        "S ~ merton([1], 1, 0, 0.2, b, -a, 0.2); y = european(S, 1)",
        "S ~ variance_gamma([1], 1, 0, a, b, -0.3); y = european(S, 1)",
        "S ~ multi_gbm([1], [1, b], 0, [0.2, 0.3], [[1, a], [a, 1]]); y = max(S)",
        "t = grid(1, 3); S ~ gbm(t, 1, 0, a)\n"
        "y = continuous_barrier(european(S, 0.8), t, S, 1, a, b, \"down-and-out\")",
    ]

    def test_laws_and_processes(self):
        params = {"a": 0.4, "b": 0.7}
        for model in self.MODELS:
            derived = run(model, params, ["y"], {"wrt": list(params)}, replications=10000)
            for name, value in params.items():
                with self.subTest(model=model, wrt=name):
                    job = {"params": params, "model": model, "estimate": ["y"], "seed": 1,
                           "sweep": {name: [value - 0.02, value + 0.02]}, "replications": 30000}
                    rise = run_job(json.dumps(job)).estimates["diff(y)"]
                    slope, own = rise["value"][1] / 0.04, derived.estimates[f"d(y,{name})"]
                    error = sqrt((rise["stderr"][1] / 0.04)**2 + own["stderr"]**2)
                    self.assertLess(abs(own["value"] - slope), 4 * error + 0.01 * abs(slope),
                                    (own, slope))
