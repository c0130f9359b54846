"""Derivatives where the plain methods go wrong: each is right, doubted or refused."""
import json
from math import cos, exp, expm1, pi, sqrt

from tests.engine.sensitivity import truths
from tests.engine.sensitivity.case import Case, run
from tests.engine.sensitivity.truths import normal_cdf, slope
from tests.support import FolderTest

KINK = "from above and from below"


def density(z):
    return exp(-z * z / 2) / sqrt(2 * pi)


def derive(model, params, method="auto", replications=30000, asked=(), **keys):
    return run(model, params, ["y"], {"wrt": list(params), "method": method, **dict(asked)},
               replications=replications, **keys)


def doubts(result):
    return " ".join(warning for warning in result["warnings"] if warning.startswith("d("))


class Edge(Case):
    def right(self, model, params, *expected, sharp=0.2, bias=0.0, **options):
        """The derivatives of y, one for each parameter, come with no warning."""
        with self.subTest(model=model, **params):
            result = derive(model, params, **options).json
            for name, truth in zip(params, expected, strict=True):
                self.assert_near(result["estimates"][f"d(y,{name})"], truth, sharp, bias)
            self.assertEqual(doubts(result), "")

    def refused(self, model, params, *words, **options):
        outcome = derive(model, params, **options)
        self.assertEqual(outcome.status, 2, outcome.stderr)
        for word in words:
            self.assertIn(word, outcome.stderr)


class Curves(Edge):
    LOG_PRICE = "S ~ gbm([T], 1, {}, 0); y = log(last(S))"

    def test_pieces_and_breakpoints(self):
        model = self.LOG_PRICE.format("s -> where(s < at, a, b)")
        self.right(model, {"a": 0.05, "b": 0.02, "at": 0.3, "T": 1}, 0.3, 0.7, 0.03, 0.02,
                   replications=100)

    def test_a_curve_that_is_flat_until_it_moves(self):
        self.right("T = 1; " + self.LOG_PRICE.format("s -> where(s < 0.3, a, b)"),
                   {"a": 0.05, "b": 0.05}, 0.3, 0.7, bias=1e-4, replications=100)
        self.right("T = 1; " + self.LOG_PRICE.format("s -> a * sin(20 * s)"), {"a": 0},
                   (1 - cos(20)) / 20, bias=1e-5, replications=100)

    def test_scores_of_a_volatility_curve(self):
        truth = slope(lambda a: truths.digital(100, 140, 0, sqrt(0.1 * a * a + 0.9 * 0.04)),
                      {"a": 0.6}, "a")
        self.right("S ~ gbm([1], 100, 0, s -> where(s < 0.1, a, 0.2)); y = last(S) > 140",
                   {"a": 0.6}, truth, method="lr", sharp=0.03, replications=100000)

    def test_buckets_of_a_forward_curve(self):
        model = "r, I ~ hull_white([5], s -> interpolate(s, [0, 1, 3, 5], [0.02, a, b, 0.02]), " \
                "0.1, 0.01); y = exp(-last(I))"
        self.right(model, {"a": 0.02, "b": 0.02}, -1.5 * exp(-0.1), -2 * exp(-0.1), sharp=1e-3)


class TinyParameters(Edge):
    MERTON = "S ~ merton([1], 100, 0, 0.2, rate, -0.3, 0.1); y = european(S, 100)"

    def test_a_rare_jump_is_not_lost(self):
        truth = (truths.call(100 * exp(-0.295), 100, 0, sqrt(0.05)) - truths.call(100, 100, 0, 0.2)
                 - 100 * expm1(-0.295) * normal_cdf(0.1))
        for method in ("auto", "fd"):
            self.right(self.MERTON, {"rate": 1e-6}, truth, method=method, replications=1000000)

    def test_rare_events_of_every_kind(self):
        for event, p, truth in (("X ~ bernoulli(p)", 1e-9, 10), ("X ~ bernoulli(p)", 1 - 1e-9, 10),
                                ("U ~ uniform(0, 1); X = U < p", 1e-7, 10),
                                ("T ~ exponential(rate=p); X = T < 1", 1e-7, 10),
                                ("T ~ exponential(rate=p); X = min(T, 1)", 1e-7, -5)):
            self.right(event + "; Z ~ normal(); y = (1 + p) * Z + 10 * X", {"p": p}, truth,
                       replications=200000)

    def test_rare_events_behind_a_formula(self):
        model = "B ~ bernoulli(p); Z ~ normal(); x = Z + 10 * B; y = 1"
        derived = derive(model, {"p": 1e-7}, replications=200000, derive={"twice": "2 * x"})
        self.assert_near(derived.estimates["d(twice,p)"], 20, sharp=0.2)
        self.right(model + "; y = x; observe 0 ~ normal(Z, 1)", {"p": 1e-7}, 10,
                   replications=200000)

    def test_a_score_that_missed_its_event_says_so(self):
        for model, params, method in ((self.MERTON, {"rate": 1e-9}, "lr"),
                                      ("B ~ bernoulli(1 / m); Z ~ normal(); y = Z + B",
                                       {"m": 1e9}, "auto")):
            result = derive(model, params, method, 5000).json
            self.assertIn("too rare", doubts(result))
            self.assertIsNone(result["estimates"][f"d(y,{next(iter(params))})"]["low"])

    def test_the_pilots_keep_the_same_bits(self):
        job = (self.MERTON, {"rate": 1e-6}, ["y"], {"wrt": ["rate"]})
        runs = [run(*job, *arguments, replications=20000).reproducible
                for arguments in (("--threads", "1"), ("--threads", "3", "--isa", "scalar"))]
        self.assertEqual(runs[0], runs[1])

    def test_the_step_clears_rounding(self):
        self.right("Z ~ normal(); y = exp(Z + m)", {"m": 1e-14}, exp(0.5), method="fd")
        self.right("Z ~ normal(); y = Z > m", {"m": 1e-14}, -density(0))

    def test_a_step_does_not_grow_into_a_remote_jump(self):
        self.right("Z ~ normal(); x = exp(100 * r + Z / 10); y = where(x > 10, 0, x)", {"r": 0.002},
                   100 * exp(0.205))
        self.right("Z ~ normal(); x = 100 * m + Z / 10; y = where(abs(x) > 5, 0, x) + m * Z",
                   {"m": 0.001}, 100)

    def test_a_tiny_scale_keeps_a_tiny_step(self):
        self.right("Z ~ normal(); y = s * Z > 1e-6", {"s": 1e-6}, 1e6 * density(1))
        self.right("B[1:3] ~ bernoulli(p); y = sum(B) >= 2", {"p": 1e-5}, 6e-5, sharp=0.02,
                   importance={"B": "bernoulli(0.5)"})

    def test_chances_that_cannot_move_alone_keep_their_scores(self):
        result = derive("y ~ categorical(p)", {"p": [0.001, 0.3, 0.699]}, replications=200000).json
        self.assert_method(result, "d(y,p)", "lr")
        self.assertAlmostEqual(result["estimates"]["d(y,p)"]["value"][0], 1 - 2.698, delta=0.1)


class RandomChances(Edge):
    """Discrete laws whose arguments are drawn, or follow a chain's state."""

    CHAINS = {"X ~ markov_chain(2, 1, [[1 - f, f], [0.2, 0.8]]); y = X[2] == 2":
              lambda f: f * (1.8 - f),
              "X ~ continuous_markov_chain([1], 1, [[-f, f], [0, 0]]); y = X[1] == 2":
              lambda f: -expm1(-f),
              "B ~ bernoulli(0.5); y ~ bernoulli(f * B)": lambda f: f / 2,
              "U ~ uniform(); y ~ poisson(f * U)": lambda f: f / 2,
              "U ~ uniform(); y ~ binomial(4, f * U)": lambda f: 2 * f}

    def test_they_have_scores(self):
        for model, mean in self.CHAINS.items():
            self.check(model, {"f": 0.05}, mean, "lr")

    def test_no_score_sees_a_chance_leave_zero(self):
        for model in self.CHAINS:
            self.refused(model, {"f": 0}, "`lr` would be wrong", method="lr")
        self.right("B ~ bernoulli(0.5); y ~ bernoulli(f * B)", {"f": 0}, 0.5)
        self.right("B ~ bernoulli(0.5); y ~ bernoulli(f * B)", {"f": 1}, 0.5)


class LargeParameters(Edge):
    """The first span that a pilot tries is far wider than all that the parameter acts on."""

    def test_a_threshold_far_from_zero(self):
        self.right("X ~ normal(50, 0.002); y = X > k", {"k": 50.002}, -density(1) / 0.002)
        self.right("X ~ normal(1e4, 1); y = abs(X - k) < 1", {"k": 10001}, density(2) - density(0))
        self.right("X ~ normal(1e4, 1); Z ~ normal(); y = (X > k) + 10 * Z", {"k": 1e4},
                   -density(0))

    def test_second_derivatives(self):
        butterfly = 2 * (density(1) - density(0))
        for y, truth in (("X > 1001", density(1)), ("max(1 - abs(X - 1000), 0)", butterfly),
                         ("exp(-(X - 1000)^2 / 2)", -1 / sqrt(8))):
            result = derive(f"X ~ normal(m, 1); y = {y}", {"m": 1000},
                            asked={"second": [["m", "m"]]}).json
            self.assert_near(result["estimates"]["d(y,m,m)"], truth, 0.2)

    def test_a_smooth_output(self):
        self.right("X ~ normal(m, 0.001); y = exp(1000 * (X - 1000))", {"m": 1000},
                   1000 * exp(0.5), method="fd")

    def test_an_event_that_the_pilot_never_meets(self):
        result = derive("X ~ normal(1e4, 1); y = X > k", {"k": 10004.5}, replications=1e7).json
        self.assert_near(result["estimates"]["d(y,k)"], -density(4.5), 0.5)


class Limits(Edge):
    def test_singular_correlations(self):
        for r in (1, -1):
            self.right("X ~ mvnormal([0, 0], [[1, r], [r, 1]]); y = X[2]^2 - r * X[1] * X[2]",
                       {"r": r}, -2 * r, replications=100000)
        self.right("S ~ multi_gbm([1], [1, 1, 1], 0, [0.2, 0.2, 0.2], [[1, r, r], [r, 1, r], "
                   "[r, r, 1]]); y = sum(log(S))^2", {"r": -0.5}, 0.24)
        self.right("X ~ mvnormal([0, 0], [[a^2, a * b], [a * b, b^2]]); y = X[1] * X[2]",
                   {"a": 0.3, "b": 0.7}, 0.7, 0.3, method="ipa")

    def test_an_infinite_slope_is_doubted(self):
        result = derive("X ~ mvnormal([0, 0], [[1, r], [r, 1]]); y = max(X)", {"r": 1}).json
        self.assertIn("bias", doubts(result))

    def test_parameters_at_zero(self):
        for model, truth in (
                ("S ~ variance_gamma([1], 1, 0, 0, p, -0.3); y = log(last(S))^2", 0.09),
                ("S ~ gbm([1], 100, 0, p); y = european(S, 100)", 100 * density(0)),
                ("S ~ gbm([1], 100, 0, s -> p); y = european(S, 100)", 100 * density(0)),
                ("Z ~ normal(); y = (sqrt(p) * Z)^2", 1),
                ("Z ~ normal(); N ~ poisson(2); y = (sqrt(p * N) * Z)^2", 2),
                ("r ~ cir([1], p, 1, 0.05, 0.2); y = last(r)", exp(-1)),
                ("y ~ noncentral_chisq(3, p)", 1)):
            self.right(model, {"p": 0}, truth)

    def test_heston_at_perfect_correlation(self):
        model = "S, V ~ heston(grid(1, 8), 1, 0, 0.04, 1.5, 0.04, 0.3, rho)\n" \
                "y = log(last(S)) * (last(V) - 0.04)"
        self.right(model, {"rho": -1}, 0.3 * 0.04 * -expm1(-1.5) / 1.5, bias=0.05)

    def test_a_huge_shape(self):
        self.right("G ~ gamma(1 / v, scale=v); y = (G - 1)^2", {"v": 1e-9}, 1, method="ipa",
                   sharp=0.02)

    def test_the_edge_of_a_random_argument(self):
        for law, p, truth in (("bernoulli(p * U)", 1, 0.5), ("poisson(p * U)", 0, 0.5),
                              ("normal(0, p * U)", 0, density(0))):
            self.right(f"U ~ uniform(0, 1); X ~ {law}; y = abs(X)", {"p": p}, truth, method="fd")


class Jumps(Edge):
    def test_jumps_made_by_division(self):
        for y, size in (("x / abs(x)", 2), ("abs(x) / (k - Z)", -2), ("max(x, 0) / x", 1),
                        ("x / sqrt(x^2)", 2), ("x * (1 / (abs(x) + 1e-300))", 2),
                        ("atan(1 / x) + atan(x)", pi), ("tanh(1e9 / x)", 2),
                        ("1 / (1 + exp(1e9 / x))", -1), ("min(max(1e9 / x, -1), 1)", 2)):
            self.right(f"Z ~ normal(); x = Z - k; y = {y}", {"k": 0.5}, -size * density(0.5))

    def test_jumps_to_infinity_and_at_the_edge_of_a_support(self):
        waiting = density(0.5) - normal_cdf(-0.5)  # the slope of E exp(-X) (X > 0)
        for y, truth in (("pdf(exponential(rate=1), X)", waiting),
                         ("pdf(gamma(1, rate=1), X)", waiting),
                         ("pdf(noncentral_chisq(2, 0), 2 * X)", waiting / 2),
                         ("exp(-where(X < 0, inf, X))", waiting),
                         ("pdf(beta(1, 1), X + 0.5)", density(1) - density(0)),
                         ("cdf(noncentral_chisq(0, 0), X)", density(0.5)),
                         ("atan(tan(X))", 1 - pi * sum(density(pi * k - pi / 2 - 0.5)
                                                       for k in range(-3, 4)))):
            self.right(f"X ~ normal(m, 1); y = {y}", {"m": 0.5}, truth)
        outcome = derive("X ~ normal(m, 1); y = pdf(gamma(3, rate=1), X)", {"m": 0.5}, "ipa", 100)
        self.assertEqual(outcome.status, 0)

    def test_other_divisions_stay_pathwise(self):
        for y in ("1 / (20 + Z + k)", "exp(-k / G)", "atan(Z / (k * G))", "k * G / abs(k * G)"):
            outcome = derive(f"Z ~ normal(); G ~ gamma(3, rate=1); y = {y}", {"k": 0.5}, "ipa", 100)
            self.assertEqual(outcome.status, 0, y)

    def test_a_root_by_bisection(self):
        for turns in (16, 45):
            self.right(f"a = 0; b = 5; for i in 1:{turns} {{ m = (a + b) / 2\n"
                       "if m^2 > v { b = m } else { a = m } }; Z ~ normal(); y = a * Z^2",
                       {"v": 2}, 0.5 / sqrt(2))

    def test_a_closed_form_of_a_simulated_price_is_pathwise(self):
        model = "S ~ gbm([0.5], s, 0, 0.2); y = black_scholes(S[1], 100, 0, 0.2, 0.5)"
        self.right(model, {"s": 100}, normal_cdf(0.1), method="ipa")
        model = "Z ~ normal(); s = max(Z + k, 0); y = (s > 0) + black_scholes(s, 99, 0, 0.2, 1)"
        self.right(model, {"k": 0.5}, density(0.5))

    def test_local_volatility_is_pathwise(self):
        self.right("S ~ local_vol(grid(1, 2), spot, 0, (t, s) -> vol); y = european(S, 100)",
                   {"spot": 100, "vol": 0.2}, normal_cdf(0.1), 100 * density(0.1), method="ipa")

    def test_a_step_stays_clear_of_a_barrier(self):
        model = 'S ~ gbm([1], spot, 0, 0.2); y = barrier(1, S, spot, 90, "down-and-out")'
        truth = slope(truths.digital, {"spot": 90.01, "strike": 90, "rate": 0, "vol": 0.2}, "spot")
        self.right(model, {"spot": 90.01}, truth)
        self.right("U ~ uniform(0, s); y = where(s > 2.0001, 5, U > 1)", {"s": 2}, 0.25)

    def test_gamma_beside_a_barrier(self):
        model = "t = [1]; S ~ gbm(t, spot, 0.1, 0.2)\ny = exp(-0.1) * " \
                'continuous_barrier(european(S, 100), t, S, spot, 0.2, 90, "down-and-out")'
        params = {"spot": 90.01, "strike": 100, "rate": 0.1, "vol": 0.2, "level": 90}
        result = run(model, params, ["y"], {"second": [["spot", "spot"]]}).json
        self.assert_slopes(result, "y", truths.down_and_out, params, ["spot,spot"], sharp=0.2)

    def test_a_proposal_that_ends_at_the_event(self):
        def beyond(edge):
            return {"Z": {"law": f"truncated(normal(1), {edge}, inf)", "zero_outside": True}}

        model = "Z ~ normal(); y = Z > k"
        self.refused(model, {"k": 3}, "zero_outside", importance=beyond(3))
        self.right(model, {"k": 3}, -density(3), importance=beyond("k"), bias=0.002)
        self.right(model, {"k": 3}, -density(3), importance=beyond(2.9), asked={"step": 0.02})
        halved = derive(model, {"k": 3}, importance=beyond(3), asked={"step": 0.02}).json
        self.assertIn(KINK, doubts(halved))


class Kinks(Edge):
    def assert_between(self, result, name, *sides):
        found = result["estimates"][name]
        self.assertIn(KINK, doubts(result))
        self.assert_near(found, sum(sides) / 2)
        self.assertAlmostEqual(found["low"], min(sides), delta=0.03)
        self.assertAlmostEqual(found["high"], max(sides), delta=0.03)

    def test_a_stop_loss_on_a_count(self):
        above, below = 8.5 * exp(-3) - 1, 4 * exp(-3) - 1
        for y in ("max(N - k, 0)", "(N - k) * (N > k)", "where(N < k, 0, N - k)",
                  "(abs(N - k) + N - k) / 2", "10 * max(0.1 * N + 0.1 - (k + 1) / 10, 0)"):
            for method in ("ipa", "fd"):
                result = derive(f"N ~ poisson(3); y = {y}", {"k": 2}, method).json
                self.assert_between(result, "d(y,k)", above, below)
            self.right(f"N ~ poisson(3); y = {y}", {"k": 2.5}, above)

    def test_a_lookback_struck_at_the_spot(self):
        model = "S ~ gbm([1], 100, 0, 0.2); y = max(max(100, max(S)) - k, 0)"
        result = derive(model, {"k": 100}, derive={"twice": "2 * y"}).json
        self.assert_between(result, "d(y,k)", -normal_cdf(-0.1), -1)
        self.assertIn("d(twice,k)", doubts(result))

    def test_a_tie_that_moves_as_one_is_no_kink(self):
        self.right("S ~ gbm([1], spot, 0, 0.2); y = lookback(S, spot)", {"spot": 100},
                   truths.call(1, 1, 0, 0.2))

    def test_a_kink_in_the_parameter_alone(self):
        self.assert_between(derive("y = abs(k - 2) + 3 * k", {"k": 2}).json, "d(y,k)", 2, 4)


class Messages(Edge):
    def test_numbers_that_cannot_move_alone(self):
        for model, params in (("y ~ categorical(p)", {"p": [0.2, 0.8]}),
                              ("y ~ binomial(n, 0.3)", {"n": 10}),
                              ("X ~ continuous_markov_chain([1], 1, Q); y = X[1]",
                               {"Q": [[-1, 1], [0, 0]]})):
            self.refused(model, params, "a finite difference moves", "cannot move alone",
                         method="fd")

    def test_counts_and_sizes(self):
        for model in ("y = 0; for i in 1:n { Z ~ normal(); y += Z^2 }",
                      "Z[1:n] ~ normal(); y = sum(Z)", "S ~ brownian(grid(1, n)); y = max(S)"):
            self.refused(model, {"n": 10}, "a size or a count has no derivative")

    def test_a_covariance_has_a_symmetric_derivative(self):
        for method in ("ipa", "lr", "fd"):
            found = derive("X ~ mvnormal([0, 0], C); y = X[1] * X[2]", {"C": [[1, 0.3], [0.3, 1]]},
                           method).estimates["d(y,C)"]
            for i in (0, 1):
                self.assert_near({key: found[key][i][1 - i] for key in found}, 0.5)

    def test_a_shifted_point_adds_no_warning(self):
        result = derive("S ~ cev([1], 1, 0, 0.2, beta); y = european(S, 1)", {"beta": 2}, "fd",
                        2000).json
        self.assertNotIn("beta above 2", " ".join(result["warnings"]))


class Replay(FolderTest):
    def replay_failure(self, model, params, asked):
        self.write("job.yaml", json.dumps({"params": params, "model": model, "estimate": ["y"],
                                           "sensitivities": {"wrt": list(params), **asked},
                                           "replications": 1000}))
        failed = self.buffon("run", "job.yaml")
        self.assertEqual(failed.status, 1, failed.stderr)
        return self.buffon("replay", "job.yaml", failed.stderr.split()[-1])

    def test_a_derivative_that_is_not_finite(self):
        outcome = self.replay_failure("U ~ uniform(0, 1); y = acos(k * (U > 0.9))", {"k": 1}, {})
        self.assert_ends(outcome, 1, "infinitely steep")
        self.assertIn("d(y,k) = -inf", outcome.stdout)

    def test_a_failure_at_a_shifted_point(self):
        model = 'U ~ uniform(0, 1); y = U; require abs(k - 1) * U < 0.01, "too far"'
        outcome = self.replay_failure(model, {"k": 1}, {"method": "fd", "step": 0.1})
        self.assert_ends(outcome, 1, "where a finite difference moves k to 1.")
