"""Every kind of stratum, on models whose means are known."""
import math

from tests.engine.methods.jobs import MethodTest, normal_tail, run

E = math.e
ALLOCATIONS = ("proportional", "optimal", "post")
SQUARE = "U[1:2] ~ uniform()\ny = exp(U[1] + U[2])"
LOGNORMAL = "X ~ normal()\ny = exp(X / 2)"
COMPOUND = "N ~ poisson(3)\ny = 0\nfor k in 1:N { X ~ gamma(9, rate=9); y += X }"
NORMALS = "Z[1:4] ~ normal()\ny = exp(sum(Z) / 4)"
TRIANGLE = "U[1:2] ~ uniform()\ns = sum(U)\nk = 1 + (s > 1)\nX ~ normal(0, 0.1)\ny = s^2 + X"


def strata(keys: str) -> str:
    return f"sampling:\n  stratify: {{{keys}}}"


class Draws(MethodTest):
    def test_grids(self) -> None:
        for allocation in ALLOCATIONS:
            self.finds(SQUARE, strata(f"draw: U, strata: 8, allocation: {allocation}"),
                       (E - 1)**2, 50)
        self.finds(SQUARE, strata('draw: ["U[1]", "U[2]"], strata: [20, 10]'), (E - 1)**2, 100)
        self.finds(SQUARE, strata('draw: "U[2]", strata: 20'), (E - 1)**2, 1.8)

    def test_the_error_is_that_of_the_design(self) -> None:
        found = run("y ~ uniform()", strata("draw: y, probabilities: [0.25, 0.75]")).estimates["y"]
        variance = (0.25**3 + 0.75**3) / 12
        self.assertAlmostEqual(found["stderr"] / math.sqrt(variance / 2**15), 1, delta=0.02)
        self.assertAlmostEqual(found["variance_ratio"] * variance * 12, 1, delta=0.03)

    def test_unequal_strata(self) -> None:
        for allocation in ALLOCATIONS:
            for cut in ("edges: [-1, 0, 1, 2]", "probabilities: [0.3, 0.4, 0.2, 0.09, 0.01]"):
                self.finds(LOGNORMAL, strata(f"draw: X, {cut}, allocation: {allocation}"),
                           math.exp(1 / 8), 5)

    def test_a_stratum_far_out(self) -> None:
        self.finds("X ~ normal()\ny = X > 6.1", strata("draw: X, edges: [6], allocation: optimal"),
                   normal_tail(6.1), 1e6)

    def test_edges_are_judged_under_the_proposal(self) -> None:
        model, tilt = "X ~ normal()\ny = X > 4", "importance: {X: {tilt: 4}}\n"
        self.finds(model, tilt + strata("draw: X, edges: [0, 4, 9]"), normal_tail(4), 1e3)
        self.refuses(model, tilt + strata("draw: X, edges: [-4, 0, 4]"), "under that proposal")

    def test_laws_that_are_sampled_by_rejection(self) -> None:
        for law, mean in (("gamma(2.5, rate=1)", 2.5), ("beta(2, 3)", 0.4), ("chisq(3)", 3),
                          ("binomial(50, 0.3)", 15), ("truncated(normal(), 0, inf)", 0.797884561)):
            self.finds(f"y ~ {law}", strata("draw: y, strata: 64"), mean, 30)

    def test_a_poisson_count(self) -> None:
        for cut in ("strata: 50", "edges: [0, 1, 2, 3, 4, 5, 6, 8]"):
            for allocation in ALLOCATIONS:
                self.finds(COMPOUND, strata(f"draw: N, {cut}, allocation: {allocation}"), 3, 7)

    def test_a_draw_in_a_branch(self) -> None:
        self.finds("B ~ bernoulli(0.3)\nif B { y ~ uniform(0, 2) } else { y ~ uniform(0, 4) }",
                   strata("draw: y, strata: 10"), 1.7, 2)

    def test_directions_and_radii(self) -> None:
        for cut in ("strata: 30", "edges: [-2, -1, -0.5, 0, 0.5, 1, 2]"):
            self.finds(NORMALS, strata(f"draw: Z, along: [1, 1, 1, 1], {cut}"), math.exp(1 / 8), 10)
        for cut in ("strata: 100", "edges: [1, 1.5, 2, 2.5, 3, 3.5]"):
            self.finds("Z[1:3] ~ normal()\ny = sum(Z^2) + Z[1] / 9",
                       strata(f"draw: Z, along: radius, {cut}"), 3, 10)
        self.finds("X ~ mvnormal([1, 2], [[1, 0.5], [0.5, 1]])\ny = sum(X)",
                   strata('draw: X, along: "[1.5, sqrt(0.75)]", strata: 100'), 3, 100)
        self.finds("X[1:3] ~ exponential(rate=1)\ny = sum(X)",
                   strata("draw: X, along: [1, 1, 1], strata: 50"), 3, 3)

    def test_under_a_mixture_of_proposals(self) -> None:
        mixture = ("\nimportance: {mixture: [{chance: 1}, "
                   "{chance: 1, draws: {X: {tilt: [0.2, 0.2]}}}]}")
        model = "X ~ mvnormal([0, 0], [[1, 0], [0, 1]])\ny = exp(sum(X) / 5)"
        self.finds(model, strata("draw: X, along: [1, 1], strata: 50") + mixture, math.exp(0.04))
        result = self.finds(model, strata("draw: X, strata: 20") + mixture, math.exp(0.04))
        self.assertIn("400 strata", result["notes"][0])


class Processes(MethodTest):
    def at_last_time(self, process: str, mean: float, gain: float, cut: str = "strata: 64") -> None:
        self.finds(f"S ~ {process}\ny = last(flatten(S))", strata(f"draw: S, {cut}"), mean, gain)
        self.finds(f"S ~ {process}\ny = last(flatten(S))", strata(f"draw: S, {cut}, "
                   "allocation: optimal"), mean, gain)

    def test_diffusions(self) -> None:
        t = "grid(1, 8)"
        self.at_last_time(f"heston({t}, 1, 0, 0.04, 2, 0.04, 0.3, -0.7)", 1, 5)
        self.at_last_time(f"merton({t}, 1, 0, 0.2, 1, 0, 0.05)", 1, 8)
        self.at_last_time(f"multi_gbm({t}, [1, 1], 0, [0.2, 0.2], [[1, 0.9], [0.9, 1]])", 1, 4)
        self.at_last_time(f"cir({t}, 0.04, 0.5, 0.04, 0.1)", 0.04, 10)
        self.at_last_time(f"cev({t}, 1, 0, 0.2, 1)", 1, 10)
        self.at_last_time(f"variance_gamma({t}, 1, 0, 0.2, 0.05, 0)", 1, 3)

    def test_jump_processes(self) -> None:
        t = "grid(2, 8)"
        self.at_last_time(f"gamma_process({t}, 3, 0.5)", 3, 50)
        self.at_last_time(f"gamma_process({t}, 3, 0.5)", 3, 4, "edges: [2, 3, 4, 6]")
        self.at_last_time(f"poisson_process({t}, s -> 3 * s)", 6, 50)
        self.at_last_time(f"compound_poisson({t}, 2, uniform(1, 2))", 6, 15)

    def test_jump_processes_whose_steps_are_named(self) -> None:
        def poisson_below(count: int, mean: float) -> float:
            return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count))
        keys = strata("draw: X, strata: 8")
        claims = sum((poisson_below(n + 1, 6) - poisson_below(n, 6)) * poisson_below(n, 8)
                     for n in range(60))
        for process, level, truth, proposal in (
                ("poisson_process(grid(1, 4), 3)", 14, 1 - poisson_below(15, 3),
                 "X.count: {tilt: 1.6}"),
                ("gamma_process(grid(1, 4), 3, 1)", 18, poisson_below(3, 18),
                 "X.step.G: {tilt: 0.8}"),
                ("compound_poisson(grid(3, 3), 2, exponential(scale=1.5))", 12, claims,
                 "X.count: {tilt: 0.2}")):
            model = f"X ~ {process}\ny = last(X) > {level}"
            for importance in (proposal, "auto: y"):
                self.finds(model, f"{keys}\nimportance: {{{importance}}}", truth, widest=0.03)
        model = "X ~ poisson_process(grid(1, 16), 30)\ny = last(X)"
        tilt = "\nimportance: {X.count: {tilt: 0.01}}"
        self.finds(model, keys + tilt, 30, 4)
        self.refuses(model, strata("draw: X, edges: [30]") + tilt, "drawn step by step")
        self.finds("X ~ compound_poisson([1, 2], 3, uniform())\ny = last(X)",
                   keys + "\n  split: {reuse: [X.count], copies: 2}", 3)

    def test_the_path_keeps_its_law(self) -> None:
        for process, means, variances in (
                ("gamma_process([1, 3, 4], 2, 0.5)", [1, 3, 4], [0.5, 1.5, 2]),
                ("poisson_process([1, 3, 4], [2, 0, 3])", [2, 2, 5], [2, 2, 5]),
                ("poisson_process([1, 3, 4], [2, 1, 0])", [2, 4, 4], [2, 4, 4]),
                ("brownian([1, 3, 4])", [0, 0, 0], [1, 3, 4])):
            self.finds(f"S ~ {process}\ny = (S - {means})^2", strata("draw: S, strata: 16"),
                       variances)

    def test_a_direction_of_a_path(self) -> None:
        self.finds("W ~ brownian(grid(1, 4))\ny = exp(mean(W))",
                   strata("draw: W, along: [4, 3, 2, 1], strata: 50"), math.exp(15 / 64), 20)

    def test_an_outer_stratum_that_holds_the_variance(self) -> None:
        model = "W ~ brownian([1])\ny = max(W[1], 0)"
        keys = strata("draw: W, strata: 1000") + "\nreplications: "
        self.finds(model, keys + "1e5", 1 / math.sqrt(2 * math.pi), 1000)
        self.warns(model, keys + "4000", "dominate")

    def test_equal_strata_dealt_in_runs(self) -> None:
        for count in (1500, 70001):
            found = self.finds("y ~ uniform()", strata("draw: y, strata: 7")
                               + f"\nreplications: {count}", 0.5)["estimates"]["y"]
            self.assertAlmostEqual(found["variance_ratio"] / 49, 1, delta=0.1)

    def test_a_chain_is_refused(self) -> None:
        self.refuses("S ~ markov_chain(20, 1, [[0.5, 0.5], [0.2, 0.8]])\ny = last(S)",
                     strata("draw: S, strata: 10"), "grid over")


class Variables(MethodTest):
    def test_each_allocation(self) -> None:
        for allocation in ALLOCATIONS:
            for cut in ("variable: k, probabilities: [0.5, 0.5]",
                        "variable: s, edges: [0.5, 1, 1.5], probabilities: '[1, 3, 3, 1] / 8'"):
                self.finds(TRIANGLE, strata(f"{cut}, allocation: {allocation}"), 7 / 6, 2)

    def test_with_other_methods(self) -> None:
        cut = strata("variable: k, probabilities: [0.5, 0.5]")
        self.finds(TRIANGLE, cut + "\n  antithetic: true", 7 / 6, 2)
        self.finds(TRIANGLE, cut + "\ncontrols: {s: 1}", 7 / 6, 10)
        self.finds("y ~ normal()\nk = 1 + (y > 0)\nobserve 1 ~ normal(y, 1)", cut, 0.5)

    def test_wrong_probabilities(self) -> None:
        cut = "variable: k, probabilities: [0.45, 0.55]"
        self.refuses(TRIANGLE, strata(cut), "other rates")
        self.warns(TRIANGLE, strata(cut + ", allocation: post"), "contradict")


class Refusals(MethodTest):
    def test_cuts(self) -> None:
        for keys, words in (
                ("draw: Y, strata: 4", "never draws 'Y'"), ("draw: X", "exactly one"),
                ("strata: 4", "either a 'draw' or"), ("draw: X, edges: [1, 0]", "must increase"),
                ("draw: X, probabilities: [0.5, 0.4]", "add up to 0.9"),
                ("draw: X, edges: [50]", "next to no probability"),
                ("draw: X, strata: 20000", "two units"),
                ("draw: X, strata: 2000, allocation: post", "about 20 units"),
                ("draw: X, along: [1, 1], strata: 4", "2 elements"),
                ("draw: X, along: [0], strata: 4", "not zero"),
                ("variable: z, probabilities: [1]", "no variable 'z'"),
                ("variable: y, strata: 4", "known 'probabilities'")):
            self.refuses(LOGNORMAL, strata(keys), words)
        self.refuses(COMPOUND, strata("draw: X, strata: 4"), "loop of random length")

    def test_what_moves_a_variable_between_strata(self) -> None:
        cut = strata("variable: k, probabilities: [0.5, 0.5]")
        for keys in ("\nimportance: {X: {tilt: 1}}", "\nparams: {a: 1}\nsweep: {a: [1, 2]}",
                     "\n  split: {reuse: [U], copies: 2}"):
            self.refuses(TRIANGLE, cut + keys, "stratify a draw instead")
        self.refuses("y ~ normal()\nfactor y\nk = 1 + (y > 0)", cut, "before any observe")
