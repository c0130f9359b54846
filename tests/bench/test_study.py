"""The arithmetic and the pages of the scaling study, on made-up times."""
import unittest
from xml.etree import ElementTree

from bench.study.plot import plot
from bench.study.points import Point, Series, table

STRONG = Series("strong", 100, [Point(2, 2000, 10), Point(8, 2000, 5)])
WEAK = Series("weak", 100, [Point(2, 2000, 10), Point(8, 8000, 12.5)])


class Study(unittest.TestCase):
    def test_the_table(self) -> None:
        rows = [line.split("|")[5:7] for line in table([STRONG, WEAK]).splitlines()[2:]]
        self.assertEqual([[cell.strip() for cell in row] for row in rows],
                         [["2.00", "100.0%"], ["4.00", "50.0%"],
                          ["2.00", "100.0%"], ["6.40", "80.0%"]])

    def test_the_plot_keeps_a_title_as_text_and_its_points_in_sight(self) -> None:
        title = "<script>&.yaml"
        for study in ([STRONG, WEAK], [Series("weak", 100, [Point(1, 170, 1)])]):
            page = ElementTree.fromstring(plot(title, study))
            self.assertIn(title, page.itertext())
            heights = [float(dot.attrib["cy"]) for dot in page.findall("{*}circle")]
            self.assertEqual(len(heights), 2 * sum(len(series.points) for series in study))
            self.assertTrue(all(70 <= height <= 320 for height in heights), heights)
