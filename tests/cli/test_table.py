"""Each row of the table tells its level, its point and its swept parameters."""
import re
import unittest

from tests.support import FolderTest, buffon

NORMAL = "params: {m: 0, v: [1, 2]}\nmodel: X ~ normal(m, v[1])\nreplications: 2000\n"


class Axes(FolderTest):
    def table(self, job: str) -> dict[str, dict[str, str]]:
        """The cells by row and heading. `show` must print what the run did."""
        self.write("job.yaml", job)
        ran = buffon("run", "job.yaml", "--threads", "1", "--force", folder=self.folder)
        self.assertEqual(ran.status, 0, ran.stderr)
        for name in self.files():
            if name != "job.h5":
                (self.folder / name).unlink()
        self.assertEqual(buffon("show", "job.h5", folder=self.folder).stdout, ran.stdout)
        headings, *rows = (re.split(r" {2,}", line)
                           for line in ran.stdout.split("\n\n")[0].splitlines())
        return {row[0]: dict(zip(headings, row)) for row in rows}

    def assert_cells(self, row: dict[str, str], **cells: str) -> None:
        self.assertEqual({name: row.get(name) for name in cells}, cells)

    def test_sweeps_levels_and_points(self):
        rows = self.table(NORMAL + "estimate: [X]\nsweep: {m: [0, 10.5], v: [[1, 2], [3, 4]]}\n"
                          "quantiles: {of: X, levels: [0.9, 0.25]}\n"
                          "density: {of: X, at: [0.5, -1], method: lr, shift: [X]}")
        self.assert_cells(rows["X[2]"], m="0", v="[3, 4]", level="-", at="-")
        self.assert_cells(rows["diff(X)[3]"], m="10.5", v="[1, 2]", value="10.5")
        self.assert_cells(rows["quantile(X)[3][2]"], m="10.5", v="[1, 2]", level="0.25", at="-")
        self.assertAlmostEqual(float(rows["quantile(X)[3][2]"]["value"]), 9.826, delta=0.12)
        self.assert_cells(rows["shortfall(X)[4][1]"], m="10.5", v="[3, 4]", level="0.9")
        self.assert_cells(rows["density(X)[2][2]"], m="0", v="[3, 4]", level="-", at="-1")

    def test_close_levels_and_points_are_told_apart(self):
        rows = self.table(NORMAL + "quantiles: {of: X, levels: [0.999999999]}\n"
                          "density: {of: X, at: [1000000.1, 1000000.2], method: kernel}")
        self.assert_cells(rows["quantile(X)[1]"], level="0.999999999")
        self.assert_cells(rows["density(X)[2]"], at="1000000.2")

    def test_an_expression_is_no_quantile(self):
        rows = self.table(NORMAL + "estimate: ['quantile(normal(X, 1), [0.1, 0.2])']\n"
                          "quantiles: {of: X, levels: [0.3, 0.4]}")
        self.assert_cells(rows["quantile(normal(X, 1), [0.1, 0.2])[1]"], level="-")

    def test_posteriors_and_filters(self):
        levels = "quantiles: {of: x, levels: [0.1, 0.9]}\n"
        rows = self.table("model: x ~ normal(); observe 1 ~ normal(x, 1)\n" + levels
                          + "posterior: {chains: 8, draws: 200}")
        self.assert_cells(rows["quantile(x)[2]"], level="0.9")
        model = "x = 0; for i in 1:3 { x ~ normal(x, 1); observe i ~ normal(x, 1) }"
        rows = self.table(f"model: '{model}'\nfilter: {{particles: 500}}\n" + levels)
        self.assert_cells(rows["filtered_quantile(x)[3][1]"], level="0.1")
        self.assert_cells(rows["quantile(x)[2]"], level="0.9")

    def test_data_too_large_to_be_saved(self):
        self.write("d.csv", "y\n" + "1\n" * 100001)
        rows = self.table(NORMAL + "data: {d: d.csv}\nquantiles: {of: X, levels: [0.5]}")
        self.assert_cells(rows["quantile(X)[1]"], level="0.5")


if __name__ == "__main__":
    unittest.main()
