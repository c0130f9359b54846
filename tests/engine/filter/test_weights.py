"""Heavy tails, and weights that are uneven, vast or given before the loop."""
from tests.engine.filter.exact import WALK, ExactTest, random_walk, run, walk_filter

Y = random_walk(20)


class Weights(ExactTest):
    def test_heavy_tails(self):
        for law, count in (("lognormal(0, 5)", 2), ("pareto(1.05)", 2), ("exponential(rate=1)", 0)):
            outcome = run(f"{WALK}loss ~ {law}", ["loss"], {"y": Y},
                          quantiles={"of": "loss", "levels": 0.9})
            self.assertEqual(["dominate the variance" in text for text in outcome.json["warnings"]],
                             [True] * count, law)

    def test_a_factor_that_a_later_one_evens_out(self):
        model = WALK.replace("observe y[t] ~ normal(x, 1)",
                             "factor 6 * x; observe y[t] ~ normal(x, 1); factor -6 * x")
        outcome = run(model, params={"y": Y})
        self.assertEqual(outcome.json["warnings"], [])
        self.assert_near(outcome.estimates["filtered(x)"], walk_filter(Y).means)

    def test_a_vast_weight_that_all_share(self):
        seen, vast = "observe 1 ~ normal(x, 1)", "observe 1e9 ~ normal(0, 1)"
        for lines in (f"{seen}; {vast}", f"{vast}; {seen}"):
            outcome = run(f"x ~ normal(); {lines}")
            self.assertEqual(outcome.json["warnings"], [])
            self.assert_near(outcome.estimates["x"], 0.5)
            self.assertAlmostEqual(outcome.estimates["log_likelihood"]["value"] / -5e17, 1)
        self.assertIn("rounding hides", run("x ~ normal(); factor x - 1e18").json["warnings"][0])

    def test_a_path_that_begins_before_the_loop(self):
        model = """x = zeros(len(y)); x[1] ~ normal(0, 0.5); observe y[1] ~ normal(x[1], 1)
            for t in 2:len(y) { x[t] ~ normal(x[t - 1], 0.5); observe y[t] ~ normal(x[t], 1) }"""
        self.assert_near(run(model, params={"y": Y}).estimates["filtered(x)"], walk_filter(Y).means)
