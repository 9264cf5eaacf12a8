"""What a picture of one series shows, in calendar years, whether matplotlib or the page draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from monitor.analysis.one_series import slump_dates
from monitor.analysis.one_series.projection import project
from monitor.analysis.study import Study
from monitor.method.findings import Slump
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.results.rows import EventRow
from monitor.series import periods
from monitor.series.arrays import Array

# From Okabe and Ito's palette. Shapes and hatching repeat whatever colour says.
CONFIRMED, WARNING, FAILED, INK = "#c24e00", "#0072b2", "#8a8f98", "#1c2430"
BOOM, FAN, SLUMP = "#009e73", "#56b4e9", "#cc79a7"
VERDICTS = {
    "passed": "Episode that passed",
    "failed": "Episode that failed",
    "boom": "Boom",
    "explosive": "Boom, also path-explosive",
}


class Band(NamedTuple):
    start: float
    end: float
    kind: str  # a key of VERDICTS
    ongoing: bool

    @property
    def counts(self) -> bool:
        """Whether it is a take-off under the rule in force."""
        return self.kind != "failed"


class Mark(NamedTuple):
    kind: str
    year: float
    value: float


class Dip(NamedTuple):
    """A slump, as the area between its old peak's level and the series."""

    years: Array
    values: Array  # none above the first, which is the peak


@dataclass
class Story:
    years: Array  # with NaN in each gap, so that no line is drawn across it
    values: Array
    bands: list[Band]
    marks: list[Mark]
    projection: Array  # rows of year, value, low and high from the latest observation on; or no columns
    projection_notes: list[str]
    fan: Array  # rows of year and the forecast's five quantiles, from the latest whole year on; or no columns
    provisional: Mark | None
    slumps: list[Dip]

    @classmethod
    def of(cls, study: Study, events: Sequence[EventRow]) -> "Story":
        """For a study of one series. `events` are those that were really raised."""
        own, values = study.panel.one(0)
        frequency, marks = int(study.panel.frequency[0]), []
        for event in (event for event in events if event["kind"] in ("early_warning", "confirmed")):
            raised = periods.parse(event["period"])
            at = np.flatnonzero(own == raised.months[-1] * frequency // 12)
            marks += [Mark(event["kind"], own[index] / frequency, values[index]) for index in at]
        path, notes, status = np.zeros((4, 0)), [], study.status()[0]
        if status["state"] == "confirmed" and len(ahead := project(study)):
            years = (own[-1] + np.arange(len(ahead) + 1)) / frequency
            path, notes = (
                np.array([years, *(np.append(values[-1], ahead[name]) for name in ("value", "low", "high"))]),
                ahead.attrs["notes"][-2:],
            )
        estimate = status["provisional_value"]
        unfinished = None if estimate is None else Mark("provisional", study.outlook.first_year[0], estimate)
        return cls(
            with_gaps(own, own / frequency),
            with_gaps(own, values),
            bands(study),
            marks,
            path,
            notes,
            _fan(study),
            unfinished,
            [_dip(slump, own, values) for slump in slump_dates.of(study)],
        )


def _fan(study: Study) -> Array:
    """Under finer steps there is none, since a year's figure would not line up with them."""
    outlook = study.outlook
    if study.panel.frequency[0] != periods.ANNUAL or not outlook.possible[0]:
        return np.zeros((6, 0))
    levels = np.insert(outlook.quantiles(range(1, RISE_YEARS + 1))[..., 0], 0, outlook.latest[0], axis=1)
    return np.vstack([np.append(outlook.last_year, outlook.first_year[0] + np.arange(RISE_YEARS)), levels])


def _dip(slump: Slump, years: Array, values: Array) -> Dip:
    inside = np.arange(slump.peak, slump.end + 1, dtype=float)
    levels = np.interp(inside, years, values)
    if slump.regained and levels[-1] > levels[0]:
        # It ends where the line crosses the old level.
        inside[-1] = np.interp(levels[0], levels[-2:], inside[-2:])
    return Dip(inside, np.minimum(levels, levels[0]))


def with_gaps(own: Array, values: Array) -> Array:
    return np.insert(values.astype(float), np.flatnonzero(np.diff(own) > 1) + 1, np.nan)


def bands(study: Study) -> list[Band]:
    found, kinds = (
        study.replay.episodes,
        ("boom", "explosive") if study.settings.rule.confirms_booms else ("failed", "passed"),
    )
    columns = (
        found.start / found.frequency,
        found.end / found.frequency,
        np.take(kinds, found.passed),
        found.status == "ongoing",
    )
    return list(map(Band, *(column.tolist() for column in columns)))


def timeline_rows(study: Study, most: int) -> tuple[list[tuple[str, list[Band]]], int]:
    """Series with episodes, in order of their first that passed, and how many more there are.

    If there are too many, those that passed most recently are kept.
    """
    episodes, found = study.replay.episodes, dict[int, list[Band]]()
    for row, band in zip(episodes.row.tolist(), bands(study), strict=True):
        found.setdefault(row, []).append(band)
    kept = sorted(found, key=lambda row: max((band.counts, band.end) for band in found[row]), reverse=True)[:most]
    kept.sort(key=lambda row: min((not band.counts, band.start) for band in found[row]))
    return [(study.panel.names[row], found[row]) for row in kept], len(found) - len(kept)
