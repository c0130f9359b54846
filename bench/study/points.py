"""The points of a scaling study, and their table."""

from dataclasses import dataclass, field
from typing import Sequence

BLOCK_SIZE = 1024


@dataclass(frozen=True)
class Point:
    ranks: int
    replications: int
    seconds: float
    details: dict[str, str] = field(default_factory=dict)

    @property
    def rate(self) -> float:
        return self.replications / self.seconds


@dataclass(frozen=True)
class Series:
    name: str
    rank_rate: float  # replications a second that count as a speed-up of 1
    points: Sequence[Point]

    def speed_up(self, point: Point) -> float:
        return point.rate / self.rank_rate

    def efficiency(self, point: Point) -> float:
        return self.speed_up(point) / point.ranks


def table(study: Sequence[Series]) -> str:
    """In Markdown, aligned so that it reads well as text too."""
    rows = [["Scaling", "Ranks", "Replications", "Seconds", "Speed-up", "Efficiency",
             *study[0].points[0].details]]
    rows += [[series.name, f"{point.ranks:,}", f"{point.replications:.3g}", f"{point.seconds:.1f}",
              f"{series.speed_up(point):,.2f}", f"{series.efficiency(point):.1%}",
              *point.details.values()] for series in study for point in series.points]
    widths = [max(map(len, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * (width - 1) + ":" for width in widths])
    return "".join(f"| {' | '.join(map(str.rjust, row, widths))} |\n" for row in rows)
