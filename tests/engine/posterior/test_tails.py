"""A tail too heavy for a variance is warned of, and tails that only look so are not."""
from tests.engine.posterior.common import PosteriorTest, run

STANDARD = "z ~ normal(0, sqrt(2)); observe 0 ~ normal(z, sqrt(2))\n"  # z is N(0, 1)


class Tails(PosteriorTest):
    def test_no_mean_or_no_variance(self):
        """With so few chains, none of the other signs shows in many of these runs."""
        for model in ("x ~ normal(0, 1e6); observe 3 ~ cauchy(x, 1)",
                      "x ~ normal(0, 1e6); observe 3 ~ student_t(1.5, x, 1)",
                      "p ~ gamma(0.5, rate=1); observe 1 ~ normal(0, 1 / sqrt(p)); x = 1 / p",
                      STANDARD + "x ~ cauchy(z, 1)"):
            for seed in range(3):
                with self.subTest(model, seed=seed):
                    result = run(model, ["x"], keys={"seed": seed}, chains=32, draws=2000).json
                    self.assertRegex("\n".join(result["warnings"]),
                                     "The tail is heavy for x:|The chains disagree")

    def test_long_tails_with_a_variance(self):
        model = STANDARD + """skewed = exp(z); spike = z + 100 * (z > 2.5); payoff = max(z - 2, 0)^2
            tiny ~ gamma(0.005, rate=1); t ~ student_t(3, z, 1)"""
        self.assert_means(model, {"skewed": 1.64872, "spike": 0.62097, "payoff": 0.0057687,
                                  "tiny": 0.005, "t": 0}, draws=4000)
        self.assert_means("x ~ normal(0, 1e6); observe 3 ~ student_t(4, x, 1)", {"x": 3})
