"""A panel ready to be judged, with its settings: what every analysis starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from monitor.errors import PathsurgeError
from monitor.method import booms
from monitor.method.findings import Episodes, Event, RiseFields, Status
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.outlook import Outlook
from monitor.method.phases import QUIET
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.status import statuses
from monitor.method.steps import prepare, to_steps
from monitor.results.rows import EventRow, StatusRow
from monitor.series import selection
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import NEVER, period_label
from monitor.wording import reasons, sentences, setbacks
from monitor.wording.figures import annual_growth
from monitor.wording.finding_rows import event_row, status_row

NAMED_BOOMS = 10
NAMED_RISES = 5


@dataclass
class Study:
    panel: Panel
    settings: Settings
    dataset: str | None = None
    notes: list[str] = field(default_factory=list)
    finer: Panel | None = None  # the same series as published, if some were reduced to years

    @classmethod
    def of(cls, published: Panel, settings: Settings, dataset: str | None = None, notes: Sequence[str] = ()) -> "Study":
        """From observations as published: series without values go, and finer data become years."""
        empty = published.counts == 0
        chosen, panel, reduced = prepare(published.take(~empty), settings)
        left_out = (
            [f"left out {empty.sum():,} series without any value (the first is '{published.names[empty][0]}')"]
            if empty.any()
            else []
        )
        return cls(panel, settings, dataset, [*notes, *left_out, *reduced], None if chosen is panel else chosen)

    @cached_property
    def retrospect(self) -> Scan:
        """The episodes alone, which take less time than the states and events."""
        return scan(self.panel, self.settings, judging=False)

    @property
    def episodes(self) -> Episodes:
        return self.retrospect.episodes

    @cached_property
    def replay(self) -> Scan:
        """What a monitor would have seen; it cannot stop after so many episodes."""
        return scan(self.panel, replace(self.settings, max_episodes=0))

    @cached_property
    def years(self) -> Panel:
        """The series in years, whatever steps they are judged in."""
        return to_steps(self.panel, replace(self.settings, frequency="annual"))[0]

    @property
    def published(self) -> Panel:
        """The series as they came, before any was reduced to years."""
        return self.panel if self.finer is None else self.finer

    @cached_property
    def outlook(self) -> Outlook:
        return Outlook.of(self.years.latest(HISTORY), self.years.last, self.published, self.settings)

    def take(self, rows: Array) -> "Study":
        """The series at these positions, with their part of the replay if it has been run."""
        part = Study(self.panel.take(rows), self.settings, self.dataset, self.notes)
        part.finer = None if self.finer is None else self.finer.take(rows)
        if "replay" in vars(self):
            part.replay = self.replay.take(rows)
        return part

    def status(self) -> list[StatusRow]:
        found = statuses(self.replay.state, self.panel.counts, self.published, self.settings).each(Status)
        named = zip(found, self.panel.names, self.panel.labels, strict=True)
        return [status_row(standing, name, label, self.settings, self.dataset) for standing, name, label in named]

    def events(self) -> list[EventRow]:
        names = self.panel.names
        return [
            event_row(event, names[event.row], self.settings, self.dataset) for event in self.replay.events.each(Event)
        ]

    def boom_note(self) -> list[str]:
        """Names the series that are quiet under this rule, though they are in a boom."""
        state = self.retrospect.state
        if self.settings.rule.confirms_booms or not len(rows := np.flatnonzero(state.boom_start != NEVER)):
            return []
        # Only a series with a span can be other than quiet.
        spans = rows[state.start[rows] != NEVER]
        rows = np.setdiff1d(rows, spans[self.settings.rule.phase(state, spans, self.settings) != QUIET])
        rates, starts, frequency = booms.rate(state), state.boom_start, state.frequency
        latest_fastest = rows[np.lexsort((-rates[rows], -state.last[rows] / frequency[rows]))]
        named = []
        for row in latest_fastest[:NAMED_BOOMS]:
            steps = int(frequency[row])
            start = period_label(int(starts[row]), steps)
            origin = period_label(int(state.boom_origin_period[row]), steps)
            boom = sentences.boom(start, origin, annual_growth(float(rates[row]), steps))
            named.append(f"'{self.panel.names[row]}' ({boom})")
        more = f" and {len(rows) - len(named):,} more" * (len(rows) > len(named))
        rule = self.settings.rule.title
        return [f"quiet under {rule}, but in a boom now: {', '.join(named)}{more}; {sentences.WATCH_FOR_BOOMS}"] * bool(
            named
        )

    def hidden_rise_note(self) -> list[str]:
        """Names the latest rises that a long-lost peak kept from being booms."""
        state = self.retrospect.state
        rows = np.flatnonzero(state.rise_start != NEVER)
        if not len(rows):
            return []
        latest_largest = rows[np.lexsort((-state.rise_growth[rows], -state.rise_end[rows] / state.frequency[rows]))]
        named = []
        for row in latest_largest[:NAMED_RISES]:
            rise = RiseFields(**{each.name: getattr(state, each.name)[row].item() for each in fields(RiseFields)})
            named.append(f"'{self.panel.names[row]}' {setbacks.hidden_rise(rise, int(state.frequency[row]))}")
        if len(rows) > len(named):
            named.append(f"so did {len(rows) - len(named):,} more")
        return ["; ".join([*named, setbacks.FORGET_OLD_PEAKS])]

    def short_series_note(self) -> list[str]:
        counts, needed = self.panel.counts, self.settings.observations_needed
        short = np.flatnonzero(counts < needed)
        if len(short) == 1:
            return [f"'{self.panel.names[short[0]]}' is {reasons.too_short(counts[short[0]], self.settings)}"]
        examples = ", ".join(f"'{self.panel.names[row]}' has {counts[row]}" for row in short[:3])
        return [f"{len(short):,} series are too short to judge; each needs {needed} observations ({examples})"] * (
            len(short) > 0
        )


def narrowed(panel: Panel, series: str | Sequence[str] | None, months: range) -> Panel:
    """What `--series`, `--since` and `--until` leave of a panel."""
    if series:
        panel = panel.take(np.array(selection.select(series, panel.names.tolist(), panel.labels.tolist())))
    return panel.between(months)


def one_series(studies: Sequence[Study], wanted: str | None) -> Study:
    """Of studies that were narrowed to `wanted`, the one series; it need not be named if there is no other."""
    places = [(study, row) for study in studies for row in range(len(study.panel))]
    names, labels = ([text for study in studies for text in study.panel.series[name]] for name in ("name", "label"))
    if wanted is None and len(places) != 1:
        raise PathsurgeError(f"there are {len(places):,} series; name one")
    study, row = places[0 if len(places) == 1 else selection.only(str(wanted), names, labels)]
    return study.take(np.array([row]))


def combined(studies: Sequence[Study]) -> Study:
    """Several datasets as one panel, for questions that compare series."""
    if len(studies) == 1:
        return studies[0]
    if any(study.settings != studies[0].settings for study in studies):
        raise PathsurgeError("the datasets have different settings; choose one with --dataset")
    panels = [study.panel.renamed(f"{study.dataset}: " + study.panel.names) for study in studies]
    return Study(Panel.join(panels), studies[0].settings, notes=[note for study in studies for note in study.notes])
