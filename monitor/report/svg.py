"""Geometry for the page's charts. Only numbers are made here; the template writes the text."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.report.story import Band, Story, with_gaps
from monitor.series.arrays import Array
from monitor.text import compact

WIDTH, HEIGHT, LEFT, BOTTOM = 640, 250, 66, 28
MOST_POINTS = 240


@dataclass
class Scale:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> Any:
        share = (values - self.low) / (self.high - self.low) if self.high > self.low else values * 0 + 0.5
        return np.round(self.start + share * (self.end - self.start), 1)

    def ticks(self, most: int, smallest_step: float = 0) -> list[float]:
        """Round numbers: 1, 2 or 5 times a power of ten apart."""
        rough = max((self.high - self.low) / most, smallest_step)
        if not rough:
            return [self.low]
        power = 10 ** np.floor(np.log10(rough))
        step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
        return [float(n * step) + 0.0 for n in np.arange(np.ceil(self.low / step), np.floor(self.high / step) + 1)]


def line(x: Array, y: Array) -> str:
    """A path that lifts the pen at each NaN. A lone point shows as a dot."""
    keep = np.isnan(y) | (np.arange(len(y))[::-1] % max(len(y) // MOST_POINTS, 1) == 0)
    pieces = " ".join(
        "|" if b != b else f"{a:g},{b:g}" for a, b in zip(x[keep].tolist(), y[keep].tolist(), strict=True)
    ).split("|")
    return "".join(f"M{piece.strip()}h0" for piece in pieces if piece.strip())


def sparkline(periods: Array, values: Array) -> str:
    if not len(values):
        return ""
    x, y = Scale(periods[0], periods[-1], 2, 98), Scale(values.min(), values.max(), 24, 2)
    return line(np.round(x(with_gaps(periods, periods))), y(with_gaps(periods, values)))


def boxes(bands: list[Band], x: Scale) -> list[dict[str, Any]]:
    return [band._asdict() | {"x": x(band.start), "width": round(x(band.end) - x(band.start), 1)} for band in bands]


def chart(story: Story) -> dict[str, Any]:
    (years, centre, _, _), (ahead, *quantiles) = story.projection, story.fan
    unfinished = [story.provisional] if story.provisional else []
    # A wide fan is cut off, or the history would be too flat to read.
    top = np.minimum(quantiles[-1], 1.5 * np.maximum(quantiles[2], np.nanmax(story.values)))
    levels = np.concatenate([story.values, centre, quantiles[0], top, [mark.value for mark in unfinished]])
    lowest, highest = float(np.nanmin(levels)), float(np.nanmax(levels))
    last = story.years[-1] + max(2 * any(band.ongoing for band in story.bands), len(unfinished))
    x = Scale(story.years[0], max([last, *years, *ahead]), LEFT, WIDTH - 22)
    y = Scale(0 if 0 < lowest < highest / 2 else lowest, highest, HEIGHT - BOTTOM, 12)

    def between(low: Array, high: Array) -> str:
        return line(x(np.append(ahead, ahead[::-1])), y(np.minimum(np.append(high, low[::-1]), highest)))

    return {
        "line": line(x(story.years), y(story.values)),
        "slumps": [
            line(x(np.append(dip.years, dip.years[-1])), y(np.append(dip.values, dip.values[0])))
            for dip in story.slumps
        ],
        "bands": boxes(story.bands, x),
        "marks": [mark._asdict() | {"x": x(mark.year), "y": y(mark.value)} for mark in story.marks + unfinished],
        "projection": line(x(years), y(centre)),
        "fan": [between(quantiles[0], quantiles[4]), between(quantiles[1], quantiles[3])] if len(ahead) else [],
        "median": line(x(ahead), y(quantiles[2])),
        "x_ticks": [(x(tick), f"{tick:.0f}") for tick in x.ticks(7, 1)],
        "y_ticks": [(y(tick), compact(tick)) for tick in y.ticks(5)],
    }
