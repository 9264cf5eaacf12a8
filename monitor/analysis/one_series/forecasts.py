"""Forecasts as tables and sentences: where each series is heading, and when it reaches a capacity."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from monitor.analysis.study import Study, is_plain, names_for_people
from monitor.capacities.capacity import Capacity
from monitor.capacities.fullness import Limits, Reach
from monitor.capacities.sentences import amounts
from monitor.errors import PathsurgeError
from monitor.method.ahead.outlook import Outlook
from monitor.method.fitted.forecasts.forecast import FEWEST, LONGEST, RISE_YEARS
from monitor.method.fitted.forecasts.quantiles import QUANTILES
from monitor.method.growth.slumps import LONGEST_HOLE
from monitor.results import frames
from monitor.results.description import Description
from monitor.results.telling import Telling
from monitor.series.arrays import Array
from monitor.series.periods import ANNUAL
from monitor.text import compact, counted, some_of
from monitor.wording.sentences import Prospect, forecast_sentence

WHOLE = 100
_A_SHARE = re.compile(
    r"%|\b(per ?cent(age)?|shares?|proportion|porcentaje|pourcentage|prozent|anteil)\b", re.IGNORECASE
)
# These are written like shares, but can pass 100.
_NO_SHARE = re.compile(r"\b(of GD[PI]|of GN[PI]|gross|growth|change|index|prices?|per share)\b", re.IGNORECASE)
_NAMED_SERIES = 3


def sentences(outlook: Outlook, described: Sequence[Description]) -> list[str | None]:
    """Put each of these series' forecast into words, where it has one."""
    low, _, median, _, high = outlook.quantiles([RISE_YEARS])[:, 0]
    chance = outlook.chance_of_rise()
    year = outlook.first_year + RISE_YEARS - 1
    estimate = outlook.estimate
    # These are in the order of the fields of `Prospect`.
    columns = (year, low, median, high, chance, outlook.last_year, estimate.year, estimate.months)
    prospects = map(Prospect, *(column.tolist() for column in columns))
    tellings = map(Description.telling, described, outlook.latest.tolist())
    return [
        None if math.isnan(prospect.median) else forecast_sentence(prospect, told)
        for prospect, told in zip(prospects, tellings, strict=True)
    ]


def check_horizon(horizon: int) -> None:
    """Raise an error unless forecasts reach so many years ahead."""
    if horizon not in range(1, LONGEST + 1):
        raise PathsurgeError(f"the horizon must be a whole number of years from 1 to {LONGEST}, not {horizon}")


def table(studies: Sequence[Study], horizon: int = 5, capacity: float | None = None) -> pd.DataFrame:
    """Build the forecast table of these studies, with a row for each series and year."""
    check_horizon(horizon)
    if capacity is not None and not 0 < capacity < math.inf:
        raise PathsurgeError(f"a capacity must be a positive number, in the series' own unit, not {capacity}")
    tables = [_of_study(study, int(horizon), capacity) for study in studies]
    notes = []
    for frame in tables:
        notes += frame.attrs.pop("notes")
    whole = tables[0] if len(tables) == 1 else pd.concat(tables, ignore_index=True)
    changing = {name: text for study in studies for name, text in _changing_capacities(study).items()}
    if changing and capacity is None:
        whole.attrs["changing_capacities"] = changing
    return frames.with_names(frames.with_notes(whole, notes), names_for_people(studies))


def _of_study(study: Study, horizon: int, capacity: float | None) -> pd.DataFrame:
    """Build one study's part of the forecast table, with its notes."""
    if capacity is not None:
        study.require_kinds()
        study.require_scale(capacity)
    outlook = study.outlook
    possible = np.flatnonzero(outlook.possible)
    rows = possible.repeat(horizon)
    levels = outlook.quantiles(range(1, horizon + 1))
    frame = pd.DataFrame(
        {
            "series": pd.Series(study.panel.names, dtype="str").array.take(rows),
            "period": np.add.outer(outlook.first_year[possible], np.arange(horizon)).ravel(),
            **{name: level.T[possible].ravel() for name, level in zip(QUANTILES, levels, strict=True)},
        },
        copy=False,
    )
    if capacity is not None or study.capacities:
        given = [
            study.capacities.get(name) if capacity is None else Capacity(name, capacity) for name in study.panel.names
        ]
        frame = frame.assign(**_capacity_columns(outlook, Limits.of(outlook, given), possible, horizon))

    notes = [*study.notes, *_without_one(study), *_months_counted(outlook), *caveats(study, levels)]
    if (study.panel.frequency != ANNUAL).any():
        notes.append("forecasts are made in years, whatever the --frequency")
    return frames.with_notes(with_terms_and_units(frame, study, rows), notes)


def _capacity_columns(outlook: Outlook, limits: Limits, chosen: Array, horizon: int) -> dict[str, Any]:
    """Return the columns on capacities, for each chosen series and year. There are none if no series has one."""
    has_none = np.isnan(limits.now)
    if has_none.all():
        return {}
    reach = Reach.of(outlook, limits)
    rows = chosen.repeat(horizon)
    return {
        "capacity": limits.now[rows] if limits.by_year is None else limits.by_year[:horizon].T[chosen].ravel(),
        "chance": np.where(has_none, np.nan, reach.chances[:horizon]).T[chosen].ravel(),
        "median_year": pd.array(np.where(has_none, np.nan, reach.median_year)[rows], dtype="Int64"),
        "share_of_capacity": (outlook.reached / limits.now)[rows],
    }


def _changing_capacities(study: Study) -> dict[str, str]:
    """Write out each capacity that is going to change, by its series."""
    if not any(each.steps for each in study.capacities.values()):
        return {}
    names = study.panel.names.tolist()
    in_force = Limits.of(study.outlook, list(map(study.capacities.get, names))).capacities
    return {
        name: amounts(capacity.level, Telling(scale=measure.scale), capacity.steps)
        for name, capacity, measure in zip(names, in_force, study.panel.series["measure"], strict=True)
        if capacity and capacity.steps
    }


def with_terms_and_units(frame: pd.DataFrame, study: Study, rows: Array) -> pd.DataFrame:
    """Add to a table on the series in these rows its last columns: any dataset, any terms, and the unit."""
    if study.dataset:
        frame = frame.assign(dataset=study.dataset)
    if study.terms:
        frame = frame.assign(terms=study.panel.series["terms"][rows])
    return frame.assign(unit=pd.Series(_units(study)[rows], frame.index, dtype=object))


def _units(study: Study) -> Array:
    """Return the unit of each series, or None where none is known."""
    if is_plain(study.published):
        return np.full(len(study.panel), None)
    return np.array([each.as_stored.heading or None for each in study.described_in_years], dtype=object)


def caveats(study: Study, levels: Array) -> list[str]:
    """Say what a reader of these forecast levels, by quantile, year and series, should know."""
    outlook = study.outlook
    names = study.panel.names
    notes = []
    if outlook.over_ceiling.any():
        notes.append(
            f"no forecast for {_named(names[outlook.over_ceiling])}: the ceiling of {compact(study.settings.ceiling)} "
            "is passed already; give a higher --ceiling, or none"
        )
    closed = outlook.possible & outlook.closed
    if closed.any():
        notes.append(
            f"the latest figure is zero, or nearly, for {_named(names[closed])}; later years assume a reopening"
        )
    passing = np.flatnonzero((outlook.latest <= WHOLE) & (levels[-1] > WHOLE).any(axis=0))
    shares = [series["name"] for series in study.panel.series[passing] if _is_a_share(series)]
    if shares and not study.settings.ceiling:
        notes.append(
            f"the forecast passes {WHOLE} for {_named(shares)}, whose name says that it is a share; "
            f"--ceiling {WHOLE} keeps it below that"
        )
    return notes


def _is_a_share(series: np.void) -> bool:
    """Say whether a series' name, or its table's title, calls it a share that cannot pass 100."""
    words = " ".join(str(series[field]) for field in ("name", "label", "context"))
    return bool(_A_SHARE.search(words)) and not _NO_SHARE.search(words)


def _months_counted(outlook: Outlook) -> list[str]:
    """Say which months of a year in progress the forecasts take in."""
    unfinished = outlook.possible & (outlook.estimate.months > 0)
    if not unfinished.any():
        return []
    if len(set(zip(outlook.estimate.year[unfinished], outlook.estimate.months[unfinished], strict=True))) > 1:
        return [f"the forecasts of {unfinished.sum():,} series take in the months of a year in progress"]
    months = counted(outlook.estimate.months[unfinished][0], "month")
    return [f"the forecast takes in {months} of {outlook.estimate.year[unfinished][0]}"]


def _without_one(study: Study) -> list[str]:
    """Say which series have too few usable years for a forecast."""
    outlook = study.outlook
    names = study.panel.names
    notes = []
    if outlook.are_unjudged.any():
        notes.append(f"no forecast for {_named(names[outlook.are_unjudged])}: rates of change and divisors have none")
    lacking = ~outlook.possible & ~outlook.over_ceiling & ~outlook.are_unjudged
    unusable = lacking & (outlook.latest <= 0)
    if unusable.any():
        notes.append(
            f"no forecast for {_named(names[unusable])}: the latest year is zero or negative, and too few "
            "positive years lie shortly before it"
        )
    short = np.flatnonzero(lacking & ~unusable)
    if len(short):
        examples = ", ".join(f"'{names[row]}' has {outlook.history.usable[row]}" for row in short[:_NAMED_SERIES])
        notes.append(
            f"{len(short):,} series too short to forecast: that needs {FEWEST} observations that are positive, with "
            f"no negative year and at most {LONGEST_HOLE} zero or missing years in a row since ({examples})"
        )
    return notes


def _named(names: Sequence[str] | Array) -> str:
    return some_of([f"'{name}'" for name in names], _NAMED_SERIES)
