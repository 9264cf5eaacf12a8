"""Many series' state records, to and from the detector and the table."""

from dataclasses import dataclass, fields
from datetime import date

import numpy as np

from monitor.method.findings import Statuses
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.fitted.months.rest_of_year import EARLIER_YEARS
from monitor.method.outlook import Outlook
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.state import FIGURES, PERIODS, REASON_NAMES, STATE_NAMES, State
from monitor.method.status import forget_years, outlook, statuses
from monitor.method.steps import step_frequency, to_steps
from monitor.method.year_in_progress import in_parts
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, NEVER
from monitor.series.unended import first_unended
from monitor.store import observations, state_layout
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.state_layout import FIELDS, LAYOUTS, VERSION
from storage import bulk
from storage import series as stored

# What the detector remembers beside its levels. A record calls the last period `period`.
_REMEMBERED = tuple(field.name for field in fields(State) if field.name not in ("frequency", "last", "levels"))


def layout(settings: Settings, version: int = VERSION) -> np.dtype[np.void]:
    return np.dtype(
        [*((name, f"<{code}") for name, code in LAYOUTS[version].items()), ("levels", "<d", settings.memory)]
    )


@dataclass
class StateRecords:
    """A record for each series of a catalog, packed as it is stored."""

    series: Catalog
    packed: Array

    @classmethod
    def blank(cls, series: Catalog) -> "StateRecords":
        """Of series that have no observation yet."""
        record = np.zeros(1, dtype=layout(series.settings))
        for name in ("probability", "levels", *FIGURES):
            record[name] = np.nan
        for name in PERIODS:
            record["period" if name == "last" else name] = NEVER
        return cls(series, np.repeat(record, len(series)))

    @classmethod
    def read(cls, series: Catalog, known: Array | None = None) -> "StateRecords":
        """A blank record stands for each series that is not `known`."""
        if known is not None and not known.all():
            records = cls.blank(series)
            records.packed[known] = cls.read(series[known]).packed
            return records
        if not (np.diff(series.ids) > 0).all():
            _, distinct, place = np.unique(series.ids, return_index=True, return_inverse=True)
            return cls.read(series[distinct])[place]
        if (present := _stored(series, VERSION)) is not None:
            return cls(series, present)
        if all(_stored(series, version) is None for version in LAYOUTS if version != VERSION):
            raise state_layout.unreadable()
        records = cls.blank(series)
        records.judge(observations.present(series))
        return records

    def __getitem__(self, rows: Array) -> "StateRecords":
        return StateRecords(self.series[rows], self.packed[rows])

    @property
    def statuses(self) -> Statuses:
        figures = {each.name: self.packed[each.name] for each in fields(Statuses) if each.name in FIELDS}
        return Statuses(state=STATE_NAMES[self.packed["phase"]], reason=REASON_NAMES[self.packed["phase"]], **figures)

    def latest(self) -> tuple[Array, Array]:
        """The year and the value of each series' last step."""
        period = self.packed["period"]
        years = np.where(period == NEVER, NEVER, period // np.maximum(self.packed["frequency"], 1))
        return years, self.packed["levels"][:, -1] * self.packed["base"]

    def state(self) -> State:
        state = State.fresh(step_frequency(self.series.frequency, self.series.settings), self.series.settings)
        state.last[:], state.levels[:] = self.packed["period"], self.packed["levels"].T
        for name in _REMEMBERED:
            getattr(state, name)[:] = self.packed[name]
        return state

    def update(self, state: State, now: Statuses) -> None:
        columns = vars(now) | {name: getattr(state, name) for name in _REMEMBERED}
        for name in FIELDS.keys() & columns.keys():
            self.packed[name] = columns[name]
        self.packed["levels"] = state.levels.T

    def judge(self, published: Panel) -> Scan:
        """Run the detector over these series' whole history, and record where it leaves them."""
        settings = self.series.settings
        stepped = to_steps(published.where(self.series.watched[published.rows]), settings)[0]
        found = scan(stepped, settings)
        self.update(found.state, statuses(found.state, stepped.counts, published, settings))
        return found

    def outlook(self, today: date) -> Outlook:
        """The forecasts of these series, from their values for periods that have ended."""
        state, steps = self.state(), self.packed["steps"]
        ended = first_unended(self.series.frequency, today) - 1
        return outlook(state, steps, recent_values(self.series, state, steps, ended), self.series.settings)

    def without_future_values(self, today: date) -> "StateRecords":
        """As they would be without their values for periods that have not ended."""
        ahead = self.packed["period"] >= first_unended(self.packed["frequency"], today)
        if not ahead.any():
            return self
        own = StateRecords.blank(self.series[ahead])
        own.judge(observations.present(own.series, last=first_unended(own.series.frequency, today) - 1))
        packed = self.packed.copy()
        packed[ahead] = own.packed
        return StateRecords(self.series, packed)

    def save(self) -> None:
        columns = {
            "series_id": self.series.ids,
            "version": np.full(len(self.series), VERSION),
            "period": self.packed["period"],
            "state": STATE_NAMES[self.packed["phase"]],
            "record": self.packed.view(f"V{self.packed.itemsize}"),
        }
        write(self.series.connection, "states", columns, ["series_id"])


def recent_values(series: Catalog, state: State, steps: Array, last: Array | int = -NEVER) -> Panel:
    """Read, up to the period `last`, what a forecast needs beside the state. For most series that is nothing."""
    last_year = state.last.astype(np.int64)
    forgotten = forget_years(state, steps)
    has_parts = in_parts(series.frequency) & (state.frequency == ANNUAL) & (state.last != NEVER)
    # Which years of a finer series are whole can depend on all of its history.
    first = np.select(
        [forgotten & (series.frequency == ANNUAL), forgotten, has_parts],
        [last_year - HISTORY + 1, NEVER, (last_year - EARLIER_YEARS + 1) * series.frequency],
        -NEVER,
    )
    return observations.present(series, first, np.where(forgotten | has_parts, last, NEVER))


def _stored(series: Catalog, version: int) -> Array | None:
    """None unless each of these series has a whole record of this version."""
    own = layout(series.settings, version)
    packed = np.empty(len(series), dtype=own)
    for rows in bulk.chunks(range(len(series))):
        some = slice(rows[0], rows[-1] + 1)
        joined = stored.state_records(series.connection, series.ids[some].tolist(), version)
        if len(joined) != len(rows) * own.itemsize:
            return None
        packed[some].view(np.uint8)[:] = np.frombuffer(joined, dtype=np.uint8)
    return packed
