"""From observations as published to the steps that the detector takes: whole years, or native periods."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.method.settings import Settings
from monitor.series.arrays import Array, run_starts
from monitor.series.panel import Panel, new_years_day
from monitor.series.periods import ANNUAL, DAILY, FREQUENCY_NAMES, MONTHLY
from monitor.text import counted, some_of

# A year of dated values is incomplete if it has a longer gap than this.
LONGEST_SILENCE_DAYS = 31
# Weekends and holidays may keep its first value so many days from New Year, and its last value so many.
_LATE_START_DAYS = 10
_EARLY_END_DAYS = 4
# Values further apart than a fortnight follow the months, which are uneven, so they are allowed a little more.
_OVER_A_FORTNIGHT_DAYS = 14.5
_UNEVEN_MONTH_DAYS = 2


class Watched(NamedTuple):
    """Which series are judged, and under which names."""

    judged: Array
    names: Array


class Stepped(NamedTuple):
    """A panel in the detector's steps."""

    panel: Panel
    incomplete_years: Sequence[int] = ()  # that were left out, once for each series


class Prepared(NamedTuple):
    """The series that are judged, with notes on what was reduced or left out."""

    published: Panel
    stepped: Panel
    notes: list[str]


def prepare(panel: Panel, settings: Settings) -> Prepared:
    """Choose the series to judge, and put them into steps."""
    judged, names = watched(panel.series, settings)
    if settings.frequency == "native":
        panel = panel.renamed(names)
    published = panel.take(judged)
    stepped, incomplete_years = to_steps(published, settings)

    notes = []
    if not judged.all():
        notes.append(
            f"set aside {(~judged).sum():,} finer series that also come at a coarser frequency; "
            "--frequency native keeps each"
        )
    notes += reduction_note(published.frequency, settings)
    if incomplete_years:
        latest_first = [str(year) for year in sorted(set(incomplete_years), reverse=True)]
        notes.append(f"left out {counted(len(incomplete_years), 'incomplete year')} ({some_of(latest_first)})")
    return Prepared(published, stepped, notes + _spaced_note(stepped))


def reduction_note(frequency: Array, settings: Settings) -> list[str]:
    """Say how the series of these frequencies become years, if any of them does."""
    reduced = np.count_nonzero(step_frequency(frequency, settings) != frequency)
    if not reduced:
        return []
    how = "last value" if settings.annual == "last" else settings.annual
    return [f"reduced {reduced:,} series to calendar years, by the {how} of each year"]


def step_frequency(frequency: Array, settings: Settings) -> Array:
    """Return the steps a year in which series of these frequencies are judged. Daily data always become years."""
    stays_native = (settings.frequency == "native") & (frequency != DAILY)
    return np.where(stays_native, frequency, ANNUAL)


def watched(series: Array, settings: Settings) -> Watched:
    """Decide which series are judged, and under which names, where one series comes at several frequencies.

    By default only its coarsest is judged: a year's total and the mean of its quarters are not to be mixed. At native
    frequencies each is judged, with its frequency added to its name.
    """
    frequency = series["frequency"]
    everything = np.ones(len(series), dtype=bool)
    if (frequency == frequency[:1]).all():
        return Watched(everything, series["name"])

    identities = list(zip(series["key"], series["context"], strict=True))
    if settings.frequency == "native":
        versions = Counter(identities)
        names = series["name"].copy()
        for row, identity in enumerate(identities):
            if versions[identity] > 1:
                names[row] += f" [{FREQUENCY_NAMES[frequency[row]]}]"
        return Watched(everything, names)

    # A coarser row comes later, and so replaces a finer one.
    finest_first = np.argsort(-frequency, kind="stable")
    coarsest_rows = {identities[row]: row for row in finest_first}
    return Watched(np.isin(np.arange(len(series)), list(coarsest_rows.values())), series["name"])


def to_steps(panel: Panel, settings: Settings, with_history: Array | None = None) -> Stepped:
    """Reduce the series that are finer than their steps to complete years.

    `with_history` marks the series that come with all of their history, if not all do. Only those can show a season.
    """
    target_frequency = step_frequency(panel.frequency, settings)
    reduced = target_frequency != panel.frequency
    if not reduced.any():
        return Stepped(panel)
    series = panel.series.copy()
    series["frequency"] = target_frequency
    if not len(panel.values):
        return Stepped(replace(panel, series=series))

    # Each step is a run of observations. `first`, and all that follows it, has an entry for each step.
    observation_rows = panel.rows
    observation_steps = np.where(reduced[observation_rows], panel.months() // 12, panel.periods)
    first = np.flatnonzero(run_starts(observation_rows, observation_steps))
    counts = np.diff(first, append=len(observation_rows))
    last = first + counts - 1
    rows = observation_rows[first]
    steps = observation_steps[first]
    frequency = panel.frequency[rows]
    daily = frequency == DAILY

    complete = ~reduced[rows] | (counts == frequency)
    if not complete.all():
        seasonal = _fills_season(panel, first) & ~daily
        if with_history is not None:
            seasonal &= with_history[rows]
        complete |= seasonal
    if daily.any():
        complete[daily] = _days_fill_year(panel.periods, first, last, steps)[daily]

    if settings.annual == "last":
        values = panel.values[last]
    elif settings.annual == "sum":
        values = np.add.reduceat(panel.values, first)
    else:
        values = np.add.reduceat(panel.values, first) / counts
    stepped = Panel.from_sorted(series, rows[complete], steps[complete], values[complete])
    return Stepped(stepped, incomplete_years=steps[~complete].tolist())


def latest_values(panel: Panel, settings: Settings) -> Array:
    """Return the value of each series' latest step, or NaN for a series that has none."""
    return np.asarray(to_steps(panel, settings).panel.latest(1)[0])


def _fills_season(panel: Panel, first: Array) -> Array:
    """Say whether each year has every part that its series ever has, and is not the only year that does.

    `first` is the position of each year's first observation. A set of parts is a number with a bit for each.
    """
    observation_rows = panel.rows
    parts_a_year = np.minimum(panel.frequency, MONTHLY)
    part_bits = 1 << (panel.periods % parts_a_year[observation_rows])
    parts_of_year = np.bitwise_or.reduceat(part_bits, first)

    rows = observation_rows[first]
    parts_of_series = np.zeros(len(panel), dtype=parts_of_year.dtype)
    np.bitwise_or.at(parts_of_series, rows, parts_of_year)
    full = parts_of_year == parts_of_series[rows]
    full_years = np.bincount(rows[full], minlength=len(panel))
    return np.asarray(full & (full_years[rows] > 1))


def _days_fill_year(days: Array, first: Array, last: Array, years: Array) -> Array:
    """Say whether each year's dated values reach both its ends, without a long silence between.

    `first` and `last` are the positions in `days` of each year's first and last value.
    """
    spacing = (days[last] - days[first]) / np.maximum(last - first, 1)
    usual_gap = np.ceil(spacing)
    usual_gap[spacing > _OVER_A_FORTNIGHT_DAYS] += _UNEVEN_MONTH_DAYS
    starts_in_time = days[first] - new_years_day(years) <= np.maximum(usual_gap, _LATE_START_DAYS)
    ends_in_time = new_years_day(years + 1) - days[last] <= np.maximum(usual_gap, _EARLY_END_DAYS)

    gaps = np.diff(days, prepend=0)
    gaps[first] = 0
    never_silent = np.maximum.reduceat(gaps, first) <= LONGEST_SILENCE_DAYS
    return np.asarray(starts_in_time & ends_in_time & never_silent)


def _spaced_note(panel: Panel) -> list[str]:
    """Return a note on the series that never have two periods in a row, such as a census, or no note without any."""
    # For speed, only series that are long enough to have a gap after every value are looked into.
    has_room_for_gaps = panel.last - panel.first >= 2 * (panel.counts - 1)
    sparse = panel.take((panel.counts > 2) & has_room_for_gaps)
    rows = sparse.rows
    follows_directly = (np.diff(sparse.periods) == 1) & (np.diff(rows) == 0)
    adjacent_pairs = np.bincount(rows[1:][follows_directly], minlength=len(sparse))
    spaced = np.flatnonzero(adjacent_pairs == 0)
    if not len(spaced):
        return []
    example = spaced[0]
    spacing = np.diff(sparse.one(example).periods).min()
    return [
        f"{len(spaced):,} series cannot be judged, having no two periods in a row ('{sparse.names[example]}' comes "
        f"every {spacing}); the method needs each period, and filling them in would make growth look steady"
    ]
