"""From observations as published to the steps that the detector takes: whole years, or native periods."""

from collections import Counter

import numpy as np

from monitor.method.settings import Settings
from monitor.series.arrays import Array, run_starts
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, DAILY, FREQUENCY_NAMES
from monitor.text import counted

LONGEST_SILENCE_DAYS = 31


def step_frequency(frequency: Array, settings: Settings) -> Array:
    return np.where((settings.frequency == "native") & (frequency != DAILY), frequency, ANNUAL)


def watched(series: Array, settings: Settings) -> tuple[Array, Array]:
    """Which series are judged, and their names, where one series comes at several frequencies.

    By default only its coarsest is judged: a year's total and the mean of its quarters are not to be mixed.
    """
    frequency, names = series["frequency"], series["name"]
    if (frequency == frequency[:1]).all():
        return np.ones(len(series), dtype=bool), names
    identities = list(zip(series["key"], series["context"], strict=True))
    if settings.frequency == "native":
        tracks, names = Counter(identities), names.copy()
        for row in (row for row, identity in enumerate(identities) if tracks[identity] > 1):
            names[row] += f" [{FREQUENCY_NAMES[frequency[row]]}]"
        return np.ones(len(series), dtype=bool), names
    coarsest = {identities[row]: row for row in np.argsort(-frequency, kind="stable")}
    return np.isin(np.arange(len(series)), list(coarsest.values())), names


def to_steps(panel: Panel, settings: Settings, whole: Array | None = None) -> tuple[Panel, int]:
    """The same series with finer data reduced to complete years, and how many years were incomplete.

    `whole` says which series come with all of their history, if not all do. Only those can show a season.
    """
    target = step_frequency(panel.frequency, settings)
    reduced = target != panel.frequency
    if not reduced.any():
        return panel, 0
    series = panel.series.copy()
    series["frequency"] = target
    if not len(panel.values):
        return Panel(series, panel.offsets, panel.periods, panel.values), 0
    rows = panel.rows
    steps = np.where(reduced[rows], panel.months() // 12, panel.periods)
    first = np.flatnonzero(run_starts(rows, steps))
    counts = np.diff(first, append=len(rows))
    last = first + counts - 1
    frequency = panel.frequency[rows[first]]
    complete = ~reduced[rows[first]] | (counts == frequency)
    if not complete.all():
        seasonal = _fill_season(panel, first) & (frequency != DAILY)
        complete |= seasonal if whole is None else seasonal & whole[rows[first]]
    if (daily := frequency == DAILY).any():
        complete[daily] = _days_fill_year(panel.periods, first, last, steps[first])[daily]
    values = panel.values[last] if settings.annual == "last" else np.add.reduceat(panel.values, first)
    values = values / counts if settings.annual == "mean" else values
    kept = first[complete]
    return Panel.from_sorted(series, rows[kept], steps[kept], values[complete]), int((~complete).sum())


def _fill_season(panel: Panel, first: Array) -> Array:
    """For each year, whether it has every part that its series ever has, as some other year does."""
    rows, frequency = panel.rows, np.minimum(panel.frequency, 12)
    parts = np.bitwise_or.reduceat(1 << (panel.periods % frequency[rows]), first)
    ever = np.zeros(len(panel), dtype=parts.dtype)
    np.bitwise_or.at(ever, rows[first], parts)
    full = parts == ever[rows[first]]
    return np.asarray(full & (np.bincount(rows[first], full, len(panel))[rows[first]] > 1))


def _days_fill_year(days: Array, first: Array, last: Array, years: Array) -> Array:
    """Whether dated values reach both ends of their year, allowing for weekends and holidays."""
    opens, next_opens = ((years + n - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64) for n in (0, 1))
    gaps = np.diff(days, prepend=0)
    gaps[first] = 0
    spacing = (days[last] - days[first]) / np.maximum(last - first, 1)
    reach = np.ceil(spacing) + 2 * (spacing > 14.5)  # twice a month is not quite evenly
    fills: Array = (
        (days[first] - opens <= np.maximum(reach, 10))
        & (next_opens - days[last] <= np.maximum(reach, 4))
        & (np.maximum.reduceat(gaps, first) <= LONGEST_SILENCE_DAYS)
    )
    return fills


def prepare(panel: Panel, settings: Settings) -> tuple[Panel, Panel, list[str]]:
    """The series that are judged, as published and in steps, with notes on what was reduced or left out."""
    judged, names = watched(panel.series, settings)
    chosen = (panel if settings.frequency == "annual" else panel.renamed(names)).take(judged)
    stepped, incomplete = to_steps(chosen, settings)
    notes = []
    if not judged.all():
        notes.append(
            f"set aside {(~judged).sum():,} finer series that also come at a coarser frequency; "
            "--frequency native keeps each"
        )
    if reduced := int((stepped.frequency != chosen.frequency).sum()):
        how = "last value" if settings.annual == "last" else settings.annual
        notes.append(f"reduced {reduced:,} series to calendar years, by the {how} of each year")
    if incomplete:
        notes.append(f"left out {counted(incomplete, 'incomplete year')}")
    return chosen, stepped, notes + _spaced_note(stepped)


def _spaced_note(panel: Panel) -> list[str]:
    sparse = panel.take((panel.counts > 2) & (panel.last - panel.first >= 2 * (panel.counts - 1)))
    rows, steps = sparse.rows, np.diff(sparse.periods)
    adjacent = np.bincount(rows[1:], (steps == 1) & (np.diff(rows) == 0), len(sparse))
    if not len(spaced := np.flatnonzero(adjacent == 0)):
        return []
    periods = sparse.one(spaced[0])[0]
    return [
        f"{len(spaced):,} series cannot be judged, having no two periods in a row ('{sparse.names[spaced[0]]}' comes "
        f"every {np.diff(periods).min()}); the method needs each period, "
        "and filling them in would make growth look steady"
    ]
