"""The page is read back as XML, and its figures by their own tick labels."""
import math
import re
import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np

from tests.support import FolderTest

TAGS = set("html head meta title style body h1 h2 h3 p ul li section div table thead tbody tr th "
           "td small details summary pre code figure header span figcaption svg g line path "
           "circle text".split())
ATTRIBUTES = set("lang charset name content http-equiv class id colspan viewBox role aria-label "
                 "d x y dy x1 y1 x2 y2 cx cy r".split())
NORMAL = "model: X ~ normal(3, 2)\nestimate: [X]\nreplications: 2e4\n"
MARKUP = "<i>&amp;'\"]]><!--%s%n"


def text_of(element):
    return "".join(element.itertext())


def log10_of(label):
    mantissa, _, power = label.partition("e")
    return math.log10(float(mantissa)) + int(power or 0)


class Figure:
    def __init__(self, element):
        self.svg = element.find("svg")
        self.title = element.findtext("header/h3")
        self.caption = element.findtext("figcaption", "")
        self.legend = [text_of(item) for item in element.findall("ul/li")]

    def labels(self, kind):
        return [label.text for label in self.svg.findall(f".//text[@class='{kind}']")]

    def pixels(self, axis, numbers, log=False):
        """Where the axis' outer labels put the numbers. A logarithmic one takes their log10."""
        ticks = self.svg.findall(f"text[@class='{axis}']")
        at = [(log10_of if log else float)(tick.text.replace(",", "")) for tick in ticks]
        first, last = float(ticks[0].get(axis)), float(ticks[-1].get(axis))
        return first + (np.asarray(numbers) - at[0]) / (at[-1] - at[0]) * (last - first)

    def path(self, kind, curve=0):
        steps = self.svg.find(f"g[@class='c{curve}']/path[@class='{kind}']").get("d")
        return np.array(re.findall(r"[ML]([-\d.]+),([-\d.]+)", steps), float).T

    def marks(self, query, names, curve=0):
        return np.array([[float(mark.get(name)) for name in names.split()]
                         for mark in self.svg.findall(f"g[@class='c{curve}']/{query}")]).T

    def dots(self, curve=0):
        return self.marks("circle", "cx cy", curve)

    def whiskers(self, names, curve=0):
        return self.marks("line[@class='whisker']", names, curve)


def assert_at(drawn, wanted):
    np.testing.assert_allclose(drawn, wanted, rtol=0, atol=0.35, equal_nan=False)


class Report(FolderTest):
    def report(self, job, *options, name="job.yaml", status=0):
        self.write(name, job)
        self.printed = self.buffon("run", name, "-o", "job.h5", "--force", *options)
        self.assertEqual(self.printed.status, status, self.printed.stderr)
        self.assert_ends(self.buffon("report", "job.h5"), 0, "Saved job.html")
        self.saved = h5py.File(self.folder / "job.h5")
        self.addCleanup(self.saved.close)
        self.size = (self.folder / "job.html").stat().st_size
        self.page = ElementTree.parse(self.folder / "job.html").getroot()
        for element in self.page.iter():
            self.assertIn(element.tag, TAGS)
            self.assertLessEqual(set(element.attrib), ATTRIBUTES)
        self.assertNotRegex(self.page.findtext("head/style"), r"url\(|@import")
        for figure in self.page.iter("figure"):
            self.check_within_frame(figure.find("svg"))

    def check_within_frame(self, svg):
        width, height = map(float, svg.get("viewBox").split()[2:])
        self.assertGreaterEqual(len(svg.findall("text[@class='x']")), 1)
        for element in svg.iter():
            points = re.findall(r"[ML]([^,]+),([^MLh]+)", element.get("d", ""))
            points += [(element.get(x), element.get(x.replace("x", "y")))
                       for x in ("x", "x1", "x2", "cx") if x in element.attrib]
            for x, y in points:
                self.assertTrue(0 <= float(x) <= width and 0 <= float(y) <= height, (x, y))

    def figures(self, heading, title=None):
        found = [Figure(figure) for section in self.page.iter("section")
                 if section.findtext("h2") == heading for figure in section.iter("figure")]
        return [figure for figure in found if title in (None, figure.title)]

    def section(self, name):
        return self.page.find(f"body/section[@id='{name}']")

    def rows(self, name="estimates"):
        return [[cell.text for cell in row]
                for row in self.section(name).findall("div/table/tbody/tr")]

    def field(self, name, field="value"):
        return self.saved[f"estimates/{name}/{field}"][()]

    def test_the_estimates_read_as_in_the_table(self):
        self.report("model: |\n  X[1:2] ~ normal(3, 2)\n  tiny = X[1] / 1e9\n  c = 0.125\n"
                    "estimate: [X, tiny, c]\nreplications: 1000\n")
        lines = self.printed.stdout.splitlines()[1:5]
        self.assertEqual(self.rows(), [line.split() for line in lines])
        self.assertIsNone(self.section("status"))
        self.assertNotIn("final", self.page.findtext("head/title"))

    def test_convergence(self):
        self.report(NORMAL + "confidence: 0.99\n")
        figure, = self.figures("Convergence")
        counts, values, errors = (self.saved["history"][name][()].ravel()
                                  for name in ("replications", "value", "stderr"))
        x, y = figure.path("line")
        assert_at(x, figure.pixels("x", np.log10(counts), log=True))
        assert_at(y, figure.pixels("y", values))
        ends = np.r_[values + 2.5758 * errors, (values - 2.5758 * errors)[::-1]]
        assert_at(figure.path("band")[1], figure.pixels("y", ends))

    def test_a_sweep_runs_along_its_last_parameter(self):
        self.report("params: {m: 0, s: 1}\nmodel: X ~ normal(m + s, s)\nestimate: [X]\n"
                    "sweep: {m: [0, 2], s: [4, 1, 2.5]}\nreplications: 100\n")
        for name in ("X", "diff(X)"):
            figure, = self.figures("Scenarios", name)
            self.assertEqual((figure.legend, figure.labels("title")), (["m = 0", "m = 2"], ["s"]))
            for curve, order in enumerate(([1, 2, 0], [4, 5, 3])):
                x, y = figure.dots(curve)
                assert_at(x, figure.pixels("x", [1, 2.5, 4]))
                assert_at(y, figure.pixels("y", self.field(name)[order]))
                ends = [self.field(name, end)[order] for end in ("low", "high")]
                assert_at(figure.whiskers("y1 y2", curve), figure.pixels("y", ends))

    def test_densities_of_scenarios(self):
        self.report("params: {m: 0}\nmodel: X ~ normal(m, 1)\nsweep: {m: [0, 1]}\n"
                    "density: {of: X, at: {from: -2, to: 3, points: 30}, method: lr, shift: [X]}\n"
                    "replications: 2000\n")
        figure, = self.figures("Densities", "density(X)")
        self.assertEqual(figure.legend, ["m = 0", "m = 1"])
        at, value, low, high = (self.field("density(X)", name)[1]
                                for name in ("at", "value", "low", "high"))
        assert_at(figure.path("line", 1), [figure.pixels("x", at), figure.pixels("y", value)])
        assert_at(figure.path("band", 1)[1], figure.pixels("y", np.r_[high, low[::-1]]))

    def test_sensitivities(self):
        self.report("params: {m: -1, s: 2}\nmodel: |\n  X ~ normal(m, s)\n  y = X^2\n"
                    "estimate: [y]\nsensitivities: {wrt: [m, s]}\nreplications: 500\n")
        figure, = self.figures("Sensitivities")
        names = ["d(y,m)", "d(y,s)"]
        self.assertEqual(figure.labels("name"), names)
        assert_at(figure.dots()[0], figure.pixels("x", [self.field(name) for name in names]))
        ends = [[self.field(name, end) for name in names] for end in ("low", "high")]
        assert_at(figure.whiskers("x1 x2"), figure.pixels("x", ends))

    def test_values_that_underflow_and_their_weights(self):
        self.report("params: {a: 40}\nmodel: |\n  X ~ normal(0, 1)\n  hit = X > a\n"
                    "estimate: [hit]\nimportance: {X: 'normal(a, 1)'}\nsweep: {a: [10, 40, 50]}\n"
                    "replications: 5000\n")
        self.assertEqual(self.field("hit")[2], 0)
        self.assertRegex(self.rows()[2][1], r"^\d\.\d+e-54\d$")
        figure, = self.figures("Scenarios", "hit")
        assert_at(figure.dots()[1], figure.pixels("y", self.field("hit", "log10"), log=True))
        for title, field in (("Effective sample size", "ess"), ("Largest share", "max_share")):
            figure, = self.figures("Weights and variance", title)
            assert_at(figure.dots()[0][:3],
                      figure.pixels("x", np.log10(self.field("hit", field)), log=True))

    def test_intervals_beyond_doubles(self):
        self.report("params: {a: 40}\nmodel: |\n  X ~ normal(0, 1)\n  hit = X > a\n"
                    "estimate: [hit]\nimportance: {X: 'normal(a, 1)'}\nsweep: {a: [40, 40.01]}\n"
                    "replications: 5000\n")
        figure, = self.figures("Scenarios", "hit")
        reach = 1.96 * self.field("hit", "rel_stderr")
        ends = self.field("hit", "log10") + np.log10([1 - reach, 1 + reach])
        assert_at(figure.whiskers("y1 y2"), figure.pixels("y", ends, log=True))

    def test_a_sweep_that_repeats_a_value(self):
        self.report("params: {m: 0, s: 1}\nmodel: X ~ normal(m, s)\nestimate: [X]\n"
                    "sweep: {m: [0, 0, 1], s: [1, 2]}\nreplications: 100\n")
        self.assertEqual(self.figures("Scenarios", "X")[0].legend, ["m = 0", "m = 0", "m = 1"])

    def test_a_long_array_keeps_its_spike(self):
        self.report("model: |\n  X ~ uniform()\n  y = grid(1, 10000) * X\n  y[7777] = 9\n"
                    "estimate: [y]\nreplications: 16\n")
        self.assertLess(self.size, 40_000)
        figure, = self.figures("Arrays")
        x, y = figure.path("trace")
        assert_at([x[y.argmin()], y.min()], [figure.pixels("x", 7777), figure.pixels("y", 9)])
        self.assertEqual(self.rows()[3], ["… 9,994 more numbers"])

    def test_many_estimates(self):
        names = [f"v{i}" for i in range(600)]
        self.report("model: |\n  X ~ uniform()\n" + "".join(f"  {name} = X\n" for name in names) +
                    f"estimate: [{', '.join(names)}]\nreplications: 3000\n")
        self.assertLess(self.size, 120_000)
        self.assertEqual(self.rows()[-1], ["… 100 more estimates"])
        self.assertEqual(len(self.figures("Convergence")), 12)
        self.assertIn("Left out: 588 more figures.", text_of(self.page))

    def test_axes_at_any_size_and_spread(self):
        arrays = [[0, 0], [5, 5], [-1e300, 1e300], [1e-200, 3e-200], [1e9, 1e9 + 0.01],
                  [-2.5e-7, 1e-6], [12345, 99999], [1e-300, 1e-300], [0.1, 0.1 + 2e-17]]
        names = [f"v{i}" for i in range(len(arrays))]
        self.report("model: |\n  X ~ uniform()\n" +
                    "".join(f"  {name} = {array}\n" for name, array in zip(names, arrays)) +
                    f"estimate: [{', '.join(names)}]\nreplications: 1\n")
        for name, array in zip(names, arrays):
            figure, = self.figures("Arrays", name)
            assert_at(figure.dots()[1], figure.pixels("y", array))

    def test_one_replication_has_no_interval(self):
        self.report("model: X[1:3] ~ normal()\nestimate: [X]\nreplications: 1\n")
        figure, = self.figures("Arrays")
        self.assertEqual((figure.dots().shape, figure.whiskers("y1").size), ((2, 3), 0))
        self.assertEqual(self.figures("Convergence"), [])
        self.assertEqual(self.page.find("body/section").get("id"), "warnings")

    def test_a_filtered_path_breaks_where_numbers_are_missing(self):
        self.report("params: {y: [1, 2, 1, 3, 2], sign: [1, 1, -1, 1, 1]}\nmodel: |\n"
                    "  x ~ normal()\n  for t in 1:5 {\n    x ~ normal(x, 1)\n"
                    "    root = sqrt(sign[t] * x^2)\n    observe y[t] ~ normal(x, 1)\n  }\n"
                    "estimate: [root]\nfilter: {particles: 500, filters: 4}\n")
        path, sizes = self.figures("Filtered paths")
        values = self.field("filtered(root)")
        assert_at(path.dots(),
                  [path.pixels("x", [1, 2, 4, 5]), path.pixels("y", values[[0, 1, 3, 4]])])
        self.assertEqual(path.svg.find("g/path").get("d").count("M"), 2)
        self.assertIn("1 value", path.caption)
        assert_at(sizes.path("line")[1], sizes.pixels("y", self.field("filtered(root)", "ess")))

    def test_chains(self):
        self.report("model: |\n  m[1:2] ~ normal(0, 3)\n  observe [1, 5] ~ normal(m, 1)\n"
                    "estimate: [m]\nposterior: {chains: 8, warmup: 200, draws: 100, thin: 1}\n")
        draws = self.saved["records/m"][:, :, 1]
        trace, histogram = self.figures("Saved draws", "m[2]")
        highest = draws.mean(axis=1).argmax()
        self.assertEqual(trace.legend[2], f"chain {highest + 1}")
        assert_at(trace.path("trace", 2)[1], trace.pixels("y", draws[highest]))
        counts, edges = np.histogram(draws, 40)
        x, y = histogram.path("line")
        assert_at(x[::2], histogram.pixels("x", edges[:-1]))
        assert_at(y[::2], histogram.pixels("y", counts / draws.size))
        figure, = self.figures("Chains", "R-hat")
        assert_at(figure.dots()[0], figure.pixels("x", self.field("m", "rhat")))
        figure, = self.figures("Arrays")
        assert_at(figure.whiskers("y2")[0], figure.pixels("y", self.field("m", "credible_high")))
        self.assertEqual(len(self.figures("Chains", "Acceptance")), 1)

    def test_bootstrap_intervals_and_data(self):
        self.write("d.csv", "x\n" + "".join(f"{i * i}\n" for i in range(30)))
        self.report("data: {d: d.csv}\nmodel: m = mean(d.x)\nestimate: [m]\nreplications: 2000\n"
                    "bootstrap: {resample: d, intervals: [bca, percentile]}\n")
        figure, = self.figures("Bootstrap intervals")
        ends = [[self.field(name, end) for name in ("m", "percentile(m)")]
                for end in ("low", "high")]
        assert_at(figure.whiskers("x1 x2"), figure.pixels("x", ends))
        cells = [cell.text for cell in self.section("data").find("table/tbody/tr")]
        self.assertEqual(cells[:4], ["d", "d.csv", "30", "x"])

    def assert_not_final(self, words):
        self.assertEqual(self.page.find("body/section").get("id"), "status")
        self.assertIn(words, text_of(self.section("status")))
        self.assertRegex(self.page.findtext("head/title"), "^Not final")
        self.assertNotEqual(self.section("estimates").findtext("h2"), "Estimates")

    def test_an_unconverged_fit_and_its_trace(self):
        self.report("params: {a: -1.2, b: 1}\nmodel: f = 100 * (b - a^2)^2 + (1 - a)^2\n"
                    "fit: {over: {a: free, b: free}, minimize: f, iterations: 5}\n", status=1)
        self.assert_not_final("did not converge")
        objective, _, b = self.figures("The course of the fit")
        records = self.saved["records"]
        assert_at(objective.dots(), [objective.pixels("x", records["trace_iteration"]),
                                     objective.pixels("y", records["trace_objective"])])
        self.assertEqual(b.title, "b")
        assert_at(b.dots()[1], b.pixels("y", records["trace_point"][:, 1]))
        self.assertEqual([row[0] for row in self.rows("records")], list(records))

    def test_the_trace_of_the_model_that_was_chosen(self):
        draws = np.random.default_rng(1).normal([0, 5], 1, (60, 2)).ravel()
        self.write("d.csv", "x\n" + "".join(f"{x}\n" for x in draws))
        self.report("data: {d: d.csv}\nfit: {family: mixture, of: d.x, components: [1, 2]}\n")
        figure, = self.figures("The course of the fit")
        assert_at(figure.dots()[1][-1], figure.pixels("y", self.field("log_likelihood")))

    def test_a_part(self):
        self.report(NORMAL, "--part", "2/3", "--replications", "1e6")
        self.assert_not_final("buffon merge")
        self.assertIn("part 2 of 3", text_of(self.page))

    def test_a_checkpoint(self):
        self.report(NORMAL, "--walltime", "0.2s", "--replications", "1e13", "--threads", "1",
                    status=75)
        self.assert_not_final("--resume")

    def test_a_users_text_stays_text(self):
        library = f"# </code></pre>{MARKUP} \x1b \uffff\r\ndef f(x) {{ return x }}\n"
        self.write("<b>&.mc", library)
        self.write("<u>.csv", "x\n1\n")
        job = (f"\n# </pre>{MARKUP}\nparams: {{a: 1}}\ndata: {{d: <u>.csv}}\nmodel: |\n"
               "  use \"<b>&.mc\"\n  X[1:2] ~ normal(f(a), 1)\nestimate: [X]\n"
               "replications: 1\n")
        name = f"{MARKUP}.yaml"
        self.report(job, "--set", "a=2 # <s>", name=name)
        self.assertEqual(self.page.findtext("body/h1"), name)
        texts = [text_of(pre) for pre in self.page.iter("pre")]
        self.assertEqual(texts[0], self.saved["job/text"][()].decode())
        self.assertIn("a=2 # <s>", texts[1])
        self.assertEqual(texts[2], re.sub("[\x1b\uffff]", "?", library).replace("\r", ""))
        self.assertIn("<u>.csv", text_of(self.section("data")))
        self.assertEqual([item.text for item in self.section("warnings").iter("li")],
                         [warning.decode() for warning in self.saved["warnings"]])

    def test_where_it_writes(self):
        self.report(NORMAL)
        first = (self.folder / "job.html").read_bytes()
        self.assertEqual(self.buffon("report", "job.h5", "-q").stderr, "")
        self.assertEqual((self.folder / "job.html").read_bytes(), first)
        self.assertEqual(self.files(), ["job.h5", "job.html", "job.yaml"])
        self.assert_ends(self.buffon("report", "job.h5", "-o", "job.yaml"), 0, "now job.1.yaml")
        self.assertEqual((self.folder / "job.1.yaml").read_text(), NORMAL)

    def test_refusals_change_nothing(self):
        self.write("job.yaml", NORMAL)
        self.buffon("run", "job.yaml", "-o", "odd.html")
        (self.folder / "link.html").symlink_to("odd.html")
        before = (self.folder / "odd.html").read_bytes()
        for words, message in ((["odd.html"], "would replace"),
                               (["odd.html", "-o", "link.html"], "would replace"),
                               (["odd.html", "-o", "no/page.html"], "cannot write"),
                               (["job.yaml"], "job.yaml"), (["none.h5"], "none.h5")):
            self.assert_ends(self.buffon("report", *words), 2, message)
        self.assertEqual((self.folder / "odd.html").read_bytes(), before)
        self.assertEqual(self.files(), ["job.yaml", "link.html", "odd.html"])
