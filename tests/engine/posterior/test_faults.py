"""Warnings, refusals and failures."""
from tests.engine.posterior.common import COUNTS, PosteriorTest, run


class Warnings(PosteriorTest):
    def assert_warns(self, words, *arguments, **settings):
        result = run(*arguments, **settings).json
        self.assertTrue(any(words in warning for warning in result["warnings"]), result["warnings"])
        return result["estimates"]

    def test_separate_modes_never_give_a_large_sample(self):
        for chains in (8, 2048):
            found = self.assert_warns("disagree about mu", "mu ~ normal(1, 20); size = abs(mu)\n"
                                      "observe 900 ~ normal(mu^2, 0.1)", ["mu", "size"],
                                      chains=chains, warmup=300, draws=200)
            self.assertGreater(found["mu"]["rhat"], 10)
            self.assertGreater(found["mu"]["stderr"], 15)
            self.assertLess(max(found["mu"]["ess"], found["size"]["ess"]), 5)

    def test_a_draw_that_is_not_estimated_is_watched_too(self):
        self.assert_warns("disagree about mu", "mu ~ normal(0, 20); size = abs(mu)\n"
                          "observe 900 ~ normal(mu^2, 0.1)", ["size"])

    def test_chains_that_never_move(self):
        found = self.assert_warns("are stuck", COUNTS, ["r"], proposal={"r": "normal(-9, 0.1)"})
        self.assertLess(found["r"]["ess"], 5)

    def test_a_proposal_that_misses_part_of_the_posterior(self):
        self.assert_warns("are stuck", COUNTS, ["r"], proposal={"r": "uniform(0, 4)"})

    def test_a_missing_warmup(self):
        found = self.assert_warns("drifting", COUNTS, ["r"], chains=4096, warmup=0, draws=300)
        self.assertLess(abs(found["r"]["value"] - 10 / 3), 4 * found["r"]["stderr"])

    def test_numbers_that_are_hard_to_tell(self):
        self.assert_warns("under 400", COUNTS, ["r"], chains=2, draws=400)
        for chains in (1, 3):
            self.assert_warns("So few chains", COUNTS, ["r"], chains=chains)
        self.assert_warns("tail is heavy", COUNTS + "; c ~ cauchy(r)", ["c"])
        self.assert_warns("Too few draws", COUNTS, ["r"],
                          keys={"quantiles": {"of": "r", "levels": 0.999999}})
        never = self.assert_warns("No draw differed", COUNTS + "; huge = r > 50", ["huge"])
        self.assertIsNone(never["huge"]["high"])

    def test_mass_beyond_doubles(self):
        self.assert_warns("closer to a bound",
                          "r ~ gamma(0.001, rate=1); observe 0 ~ poisson(r)", ["r"])


class Refusals(PosteriorTest):
    def test_bad_input(self):
        for model, settings, words in (
                (COUNTS, {"sampler": "gibs"}, "gibbs"),
                (COUNTS, {"draws": 1}, "posterior.draws"),
                (COUNTS, {"sampler": "prior", "conditionals": {"r": "normal()"}}, "sampler: gibbs"),
                (COUNTS, {"proposal": {"q": "normal()"}}, "never draws 'q'"),
                (COUNTS, {"proposal": {"r": "r + 1"}}, "expected a law"),
                (COUNTS, {"proposal": {"r": "poisson(r)"}}, "'r' is continuous"),
                (COUNTS, {"proposal": {"r": "normal([1, 2], 1)"}}, "2 laws, for 1 draws"),
                (COUNTS, {"sampler": "sir", "proposal": {"r": "uniform(0, 9)"}}, "must reach"),
                (COUNTS, {"thin": 1, "draws": 1e8}, "raise 'thin'"),
                (COUNTS, {"keys": {"replications": 10}}, "cannot be combined"),
                ("r ~ brownian([1])", {"proposal": {"r": "normal()"}}, "comes from a process"),
                ("z ~ bernoulli(0.5); r = 0; if z { r ~ normal() }",
                 {"conditionals": {"r": "normal()"}}, "in every run")):
            outcome = run(model, ["r"], **settings)
            self.assertEqual(outcome.status, 2, (settings, outcome.stderr))
            self.assertIn(words, outcome.stderr)
            self.assertIn("job.yaml:1:", outcome.stderr)

    def test_failures(self):
        for sampler in ("metropolis", "sir"):
            for model, words in ((COUNTS + "; observe -1 ~ poisson(r)", "no chain could"),
                                 (COUNTS + "; q ~ normal(); k ~ poisson(q)", "a prediction fails"),
                                 (COUNTS + "; r = log(r - 3)", "'r' is not finite")):
                outcome = run(model, ["r"], sampler=sampler, warmup=10)
                self.assertEqual(outcome.status, 1, outcome.stderr)
                self.assertIn(words, outcome.stderr)
