"""The ways to write one statistic give the same numbers."""
import json

from tests.engine.bootstrap.jobs import BootstrapTest, csv, job
from tests.support import run_job


class Statistics(BootstrapTest):
    def setUp(self):
        super().setUp()
        self.x, self.y = self.random.exponential(size=(2, 150))

    def run_with(self, model, names=("x", "y"), **keys):
        text = json.dumps({**json.loads(job({"d": None}, model, 500)), **keys}, ensure_ascii=False)
        return run_job(text, "--threads", "1",
                       files={"d.csv": csv(dict(zip(names, (self.x, self.y))))})

    def test_derived_statistics_are_computed_in_each_resample(self):
        wanted = self.run_with("t = log(mean(d.x) / mean(d.y))").estimates["t"]
        self.assertGreater(wanted["stderr"], 0.05)
        model, derive = "a = mean(d.x); b = mean(d.y)", {"r": "a / b", "t": "log(r)"}
        found = self.run_with(model, estimate=["a", "b"], derive=derive).estimates
        self.assertEqual(list(found), ["a", "b", "r", "t"])
        self.assertEqual(found["t"], wanted)
        self.assertIn("already named", self.run_with(model, estimate="a", derive={"a": "b"}).stderr)

    def test_columns_of_any_script_are_resampled(self):
        found = self.run_with("t = correlation(d.Größe, d.年齢)", ("Größe", "年齢"))
        self.assertEqual(found.estimates, self.run_with("t = correlation(d.x, d.y)").estimates)
