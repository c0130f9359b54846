"""Speed-up and efficiency against ranks, side by side, as SVG."""

import math
from dataclasses import dataclass
from html import escape
from typing import Callable, Iterator, Sequence

from bench.study.points import Point, Series

WIDTH, HEIGHT = 860, 380
PANEL_WIDTH, TOP, BOTTOM = 330, 70, 320
COLOURS = ("#0072b2", "#d55e00")


@dataclass(frozen=True)
class Axis:
    ticks: Sequence[float]
    start: float  # the pixels of the first and last tick
    end: float
    scale: Callable[[float], float]
    format: str

    def pixel(self, value: float) -> float:
        low, high = self.scale(self.ticks[0]), self.scale(self.ticks[-1])
        return self.start + (self.end - self.start) * (self.scale(value) - low) / (high - low)


def doubling_axis(values: Sequence[float], start: float, end: float) -> Axis:
    low = math.floor(math.log2(min(values)) + 0.1)
    high = max(math.ceil(math.log2(max(values)) - 0.1), low + 1)
    step = math.ceil((high - low) / 10)
    return Axis([2.0 ** k for k in range(low, high + step, step)], start, end, math.log2, ",g")


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    return (f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">'
            f"{escape(words)}</text>")


def line(corners: Sequence[tuple[float, float]], colour: str, style: str = "") -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
    return f'<polyline points="{points}" fill="none" stroke="{colour}" {style}/>'


def frame(title: str, across: Axis, up: Axis) -> Iterator[str]:
    middle = (across.start + across.end) / 2
    yield text(middle, TOP - 14, title)
    yield text(middle, BOTTOM + 40, "Ranks")
    for tick in across.ticks:
        x = across.pixel(tick)
        yield line([(x, TOP), (x, BOTTOM)], "#e4e4e4")
        yield text(x, BOTTOM + 18, format(tick, across.format))
    for tick in up.ticks:
        y = up.pixel(tick)
        yield line([(across.start, y), (across.end, y)], "#e4e4e4")
        yield text(across.start - 8, y + 4, format(tick, up.format), "end")


def curves(study: Sequence[Series], across: Axis, up: Axis,
           measure: Callable[[Series, Point], float],
           ideal: Callable[[float], float]) -> Iterator[str]:
    ends = (study[0].points[0].ranks, study[0].points[-1].ranks)
    yield line([(across.pixel(ranks), up.pixel(ideal(ranks))) for ranks in ends], "#777",
               'stroke-dasharray="4"')
    for series, colour in zip(study, COLOURS):
        corners = [(across.pixel(point.ranks), up.pixel(measure(series, point)))
                   for point in series.points]
        yield line(corners, colour, 'stroke-width="2"')
        for x, y in corners:
            yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{colour}"/>'


def plot(title: str, study: Sequence[Series]) -> str:
    measured = [(series, point) for series in study for point in series.points]
    ranks = [point.ranks for _, point in measured]
    left, right = (doubling_axis(ranks, start, start + PANEL_WIDTH) for start in (70, 500))
    speed_up = doubling_axis([*ranks, *(Series.speed_up(*pair) for pair in measured)], BOTTOM, TOP)
    fifths = max(5, math.ceil(5 * max(Series.efficiency(*pair) for pair in measured) - 0.1))
    efficiency = Axis([k / 5 for k in range(fifths + 1)], BOTTOM, TOP, float, ".0%")
    legend = [*zip((series.name for series in study), COLOURS), ("ideal", "#777")]
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
        'font-family="sans-serif" font-size="12">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        text(WIDTH / 2, 24, title),
        *frame("Speed-up", left, speed_up),
        *curves(study, left, speed_up, Series.speed_up, float),
        *frame("Efficiency", right, efficiency),
        *curves(study, right, efficiency, Series.efficiency, lambda _: 1),
        *(text(left.start + 12, TOP + 20 + 16 * row, name, "start", colour)
          for row, (name, colour) in enumerate(legend)),
        "</svg>\n"])
