"""A panel ready to be judged, with its settings: what every analysis starts from."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from monitor.capacities import fullness
from monitor.capacities.capacity import Capacity
from monitor.capacities.scale import in_wrong_scale
from monitor.errors import PathsurgeError
from monitor.method.ahead.outlook import Outlook
from monitor.method.detector import present_phases
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Episodes, Event, RiseFields, Status
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.growth import booms
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.states import QUIET
from monitor.method.status import statuses
from monitor.method.steps import latest_values, prepare, to_steps
from monitor.results.description import Description, descriptions, name_for_people
from monitor.results.figures import annual_growth
from monitor.results.lately import Peers
from monitor.results.rows import EventRow, StatusRow
from monitor.series.arrays import Array, answers
from monitor.series.choosing import selection
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.series.measure import UNDESCRIBED
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import ANNUAL, NEVER, label
from monitor.series.standing import Standing
from monitor.wording import measures as measure_wording
from monitor.wording import reasons, sentences, setbacks
from monitor.wording.finding_rows import event_row, status_row
from monitor.wording.spans import SpanGrowth

# The most series that each kind of note names.
NAMED_BOOMS = 10
NAMED_RISES = 5
NAMED_SHORT_SERIES = 3


@dataclass
class Study:
    """A panel and the settings to judge it by. Each costly result is computed on first use, and kept."""

    panel: Panel
    settings: Settings
    dataset: str | None = None
    notes: list[str] = field(default_factory=list)
    finer: Panel | None = None  # the same series as published, if some were reduced to years
    capacities: Mapping[str, Capacity] = field(default_factory=dict)  # by series name
    standing: Standing = field(default_factory=Standing)
    faults: list[str] = field(default_factory=list)  # the notes that someone must act on
    sources: Sequence[str] = ()  # the names of the files that its values last came from
    peers: Peers | None = None  # the whole dataset's, where the study is of a part of it

    @classmethod
    def of(cls, published: Panel, settings: Settings, dataset: str | None = None, notes: Sequence[str] = ()) -> "Study":
        """Make a study from observations as published: series without values go, and finer data become years."""
        all_notes = list(notes)
        empty = published.counts == 0
        if empty.any():
            first_empty = published.names[empty][0]
            all_notes.append(f"left out {empty.sum():,} series without any value (the first is '{first_empty}')")

        unreduced, panel, reduction_notes = prepare(published.take(~empty), settings)
        all_notes += reduction_notes
        study = cls(panel, settings, dataset, all_notes, finer=None if unreduced is panel else unreduced)
        if not is_plain(unreduced):
            all_notes += measure_wording.notes(study.described, dataset)
        return study

    @cached_property
    def described(self) -> list[Description]:
        """Return what is said of each series, whatever its state."""
        return descriptions(self.published.series, self.settings)

    @cached_property
    def described_in_years(self) -> list[Description]:
        """Return the same for figures that are in years, as forecasts are whatever steps the series are judged in."""
        return descriptions(self.published.series, replace(self.settings, frequency="annual"))

    @property
    def names_for_people(self) -> dict[str, str]:
        """The names under which people read the series, where those are not the series' own."""
        series = self.panel.series
        differs = series["terms"].astype(bool) | answers(series["place"], lambda place: bool(place.areas))
        return {self.panel.names[row]: self.name(row) for row in np.flatnonzero(differs).tolist()}

    def name(self, row: int) -> str:
        """Return the name under which people read one series."""
        series = self.panel.series[row]
        return name_for_people(series["name"], series["terms"], series["place"])

    def require_kinds(self, rows: Array | None = None) -> None:
        """Raise the question about these series, or any, if a capacity cannot be set against their years."""
        described = self.described if rows is None else [self.described[row] for row in rows.tolist()]
        in_doubt = measure_wording.doubt(described)
        if in_doubt:
            are_all = all(each.is_in_doubt for each in self.described)
            raise PathsurgeError(in_doubt._replace(are_all=are_all).question("a capacity"))

    def require_scale(self, capacity: float, rows: Array | None = None) -> None:
        """Raise an error if a capacity for these series, or for all, is plainly not in their scale."""
        rows = np.arange(len(self.panel)) if rows is None else rows
        scale = answers(self.panel.series["measure"][rows], lambda measure: measure.scale, float).min(initial=math.inf)
        if scale > 1:
            highest = max((self.years.one(row).values.max(initial=0) for row in rows.tolist()), default=0)
            if fault := in_wrong_scale(capacity, highest, scale):
                raise PathsurgeError(f"a capacity is not clear, as {fault}")

    @cached_property
    def retrospect(self) -> Scan:
        """Scan the panel for its episodes alone, which take less time than the states and events."""
        if "replay" in vars(self) and not self.settings.max_episodes:
            return self.replay
        return scan(self.panel, self.settings, judging=False)

    @property
    def episodes(self) -> Episodes:
        return self.retrospect.episodes

    @cached_property
    def replay(self) -> Scan:
        """Scan the panel as a monitor would have seen it. A monitor cannot stop after `max_episodes`."""
        return scan(self.panel, replace(self.settings, max_episodes=0))

    @cached_property
    def years(self) -> Panel:
        """Return the series in years, whatever steps they are judged in."""
        return to_steps(self.panel, replace(self.settings, frequency="annual")).panel

    @property
    def published(self) -> Panel:
        """Return the series as they came, before any was reduced to years."""
        return self.panel if self.finer is None else self.finer

    @cached_property
    def outlook(self) -> Outlook:
        """Return the forecasts of all the series."""
        return Outlook.of(self.years.latest(HISTORY), self.years.last, self.published, self.settings)

    def take(self, rows: Array) -> "Study":
        """Return a study of the series at these positions, with their part of what has been worked out."""
        part = Study(self.panel.take(rows), self.settings, self.dataset, self.notes, capacities=self.capacities)
        part.standing = self.standing
        part.sources = self.sources
        part.peers = self.peers
        if self.finer is not None:
            part.finer = self.finer.take(rows)
        already_replayed = "replay" in vars(self)
        if already_replayed:
            part.replay = self.replay.take(rows)
        if "outlook" in vars(self):
            part.outlook = self.outlook.take(rows)
        return part

    def statuses(self) -> list[Status]:
        """Return where each series stands after its latest observation."""
        return statuses(self.replay.state, self.panel.counts, self.published, self.settings).each(Status)

    def status(self) -> list[StatusRow]:
        """Return a row for each series, which says where it stands after its latest observation."""
        rows = []
        identities = self.panel.series[["key", "context"]].tolist()
        found = self.statuses()
        peers = self.peers or Peers.among(found, self.described)
        for status, series, (key, context) in zip(found, self.described, identities, strict=True):
            marks = self.standing.marks(series.series, key, context, status.period, status.frequency)
            rows.append(status_row(status, series, self.settings, self.dataset, marks, peers))
        with_capacity = np.flatnonzero(
            [name in self.capacities for name in self.panel.names] if self.capacities else []
        )
        if len(with_capacity):
            capacities = [self.capacities[name] for name in self.panel.names[with_capacity]]
            columns = fullness.columns(self.outlook.take(with_capacity), capacities)
            for row, of_series in zip(with_capacity.tolist(), columns, strict=True):
                rows[row].update(of_series)  # type: ignore[typeddict-item]
        return rows

    def own_peers(self) -> Peers:
        """Return these series as the ones among which a series is ranked."""
        return Peers.among(self.statuses(), self.described)

    def events(self) -> list[EventRow]:
        """Return a row for each event that a monitor would have raised."""
        events = self.replay.events.each(Event)
        return [event_row(event, self.described[event.row], self.settings, self.dataset) for event in events]

    @property
    def terms(self) -> str:
        """The terms that most of the series are in, which is empty for values as they were published."""
        return measure_wording.usual_terms(self.panel.series["terms"].tolist())

    def boom_note(self) -> list[str]:
        """Name the series that are quiet under this rule though they are in a boom. The list has one note or none."""
        rule = self.settings.rule
        if rule.confirms_booms:
            return []
        state = self.retrospect.state
        rows = _quiet_in_a_boom(state, self.settings)
        if not len(rows):
            return []

        rates = booms.rate(state)
        last_year = state.last[rows] / state.frequency[rows]
        latest_then_fastest = rows[np.lexsort((-rates[rows], -last_year))]
        listing = ", ".join(
            f"'{self.name(row)}' ({_describe_boom(state, row, float(rates[row]))})"
            for row in latest_then_fastest[:NAMED_BOOMS]
        )
        if len(rows) > NAMED_BOOMS:
            listing += f" and {len(rows) - NAMED_BOOMS:,} more"
        return [f"quiet under {rule.title}, but in a boom: {listing}; {sentences.WATCH_FOR_BOOMS}"]

    def hidden_rise_note(self) -> list[str]:
        """Name the latest rises that a long-lost peak kept from being booms. The list has one note or none."""
        state = self.retrospect.state
        rows = np.flatnonzero(state.rise_start != NEVER)
        if not len(rows):
            return []

        end_year = state.rise_end[rows] / state.frequency[rows]
        latest_then_largest = rows[np.lexsort((-state.rise_growth[rows], -end_year))]
        clauses = [
            f"'{self.name(row)}' {_describe_hidden_rise(state, row)}" for row in latest_then_largest[:NAMED_RISES]
        ]
        if len(rows) > NAMED_RISES:
            clauses.append(f"so did {len(rows) - NAMED_RISES:,} more")
        clauses.append(setbacks.FORGET_OLD_PEAKS)
        return ["; ".join(clauses)]

    def short_series_note(self) -> list[str]:
        """Name the series that are too short to judge. The list has one note or none."""
        counts = self.panel.counts
        needed = self.settings.observations_needed
        rows = np.flatnonzero(counts < needed)
        if not len(rows):
            return []
        if len(rows) == 1:
            return [f"'{self.name(rows[0])}' is {reasons.too_short(counts[rows[0]], self.settings)}"]
        examples = ", ".join(f"'{self.name(row)}' has {counts[row]}" for row in rows[:NAMED_SHORT_SERIES])
        return [f"{len(rows):,} series are too short to judge; each needs {needed} observations ({examples})"]


class Vintage(NamedTuple):
    """Some stored series as they stood after one release."""

    moment: str
    study: Study
    factors: Mapping[tuple[str, str], float]  # by key and context, for the series that have a new unit since


def replay_together(studies: Sequence[Study]) -> None:
    """Scan several studies in as few passes as their settings allow, since a pass over few series is hardly quicker."""
    waiting = defaultdict(list)
    for study in studies:
        if "replay" not in vars(study):
            waiting[study.settings].append(study)
    for settings, alike in waiting.items():
        if len(alike) > 1:
            whole = Study(Panel.join([study.panel for study in alike]), settings).replay
            edges = np.cumsum([0, *(len(study.panel) for study in alike)])
            for study, (first, stop) in zip(alike, pairwise(edges), strict=True):
                study.replay = whole.take(np.arange(first, stop))


def _quiet_in_a_boom(state: DetectorState, settings: Settings) -> Array:
    """Return the rows of the series that are in a boom, but quiet under the rule."""
    booming = np.flatnonzero(state.boom_start != NEVER)
    return np.asarray(booming[present_phases(state, booming, settings) == QUIET])


def _describe_boom(state: DetectorState, row: int, rate: float) -> str:
    """Say how fast one series' boom has grown, and when."""
    frequency = int(state.frequency[row])
    periods = (state.boom_start[row], state.boom_origin_period[row], state.last[row])
    start, origin, end = (label(int(period), frequency) for period in periods)
    return str(SpanGrowth(annual_growth(rate, frequency) or 0, start, origin, end))


def _describe_hidden_rise(state: DetectorState, row: int) -> str:
    """Put one series' hidden rise into words."""
    figures = {column.name: getattr(state, column.name)[row].item() for column in fields(RiseFields)}
    return setbacks.hidden_rise(RiseFields(**figures), int(state.frequency[row])) or ""


def names_for_people(studies: Sequence[Study]) -> dict[str, str]:
    """Return the names for people of several studies' series. A name that two of them read differently is left out."""
    if len(studies) == 1:
        return studies[0].names_for_people
    readings = defaultdict(set)
    for study in studies:
        for series in study.described:
            readings[series.series].add(series.name)
    return {series: names.pop() for series, names in readings.items() if len(names) == 1 and series not in names}


def is_plain(published: Panel) -> bool:
    """Say whether these are bare yearly series, of which there is nothing to say. For speed, they are not described."""
    is_described = of_measures(published.series, lambda measure: measure != UNDESCRIBED)
    return not (is_described.any() or published.series["terms"].any() or (published.frequency != ANNUAL).any())


def narrowed(panel: Panel, choice: Choice) -> Panel:
    """Return the series that a choice takes by their names."""
    if choice.takes_every_name:
        return panel
    return panel.take(np.array(choice.rows(Names.of(panel.series)), dtype=int))


def large_enough(panel: Panel, min_size: float | None, settings: Settings) -> Array:
    """Return a mask of the series whose latest step is at least of this size, or of all if there is no least size."""
    if min_size is None:
        return np.ones(len(panel), dtype=bool)
    return np.asarray(latest_values(panel, settings) >= min_size)


def one_series(studies: Sequence[Study], wanted: str | None) -> Study:
    """Pick the one series out of studies that were narrowed to `wanted`. It need not be named if there is no other."""
    candidates = [(study, row) for study in studies for row in range(len(study.panel))]
    if len(candidates) == 1:
        position = 0
    elif wanted is None:
        raise PathsurgeError(f"there are {len(candidates):,} series; name one")
    else:
        position = selection.only(str(wanted), Names.of(np.concatenate([study.panel.series for study in studies])))
    study, row = candidates[position]
    return study.take(np.array([row]))


def combined(studies: Sequence[Study]) -> Study:
    """Join several datasets into one panel, for questions that compare series."""
    if any(study.settings != studies[0].settings for study in studies):
        raise PathsurgeError("the datasets have different settings; choose one with --dataset")
    return side_by_side(studies)


def side_by_side(studies: Sequence[Study]) -> Study:
    """Join several datasets into one panel, under the settings of the first."""
    if len(studies) == 1:
        return studies[0]
    settings = studies[0].settings
    panels = [study.panel.renamed(f"{study.dataset}: " + study.panel.names) for study in studies]
    notes = [note for study in studies for note in study.notes]
    capacities = {f"{study.dataset}: {name}": each for study in studies for name, each in study.capacities.items()}
    return Study(Panel.join(panels), settings, notes=notes, capacities=capacities)
