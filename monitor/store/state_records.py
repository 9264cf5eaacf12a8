"""Many series' state records, converted to and from the detector's state and the `states` table."""

from dataclasses import dataclass, fields
from datetime import date
from typing import NamedTuple

import numpy as np

from monitor.method.ahead.outlook import Outlook
from monitor.method.ahead.unfinished import in_parts
from monitor.method.detector_state import FIGURES, PERIODS, REASON_NAMES, STATE_NAMES, DetectorState
from monitor.method.findings import Statuses
from monitor.method.fitted.forecasts.forecast import HISTORY
from monitor.method.fitted.months.rest_of_year import EARLIER_YEARS
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.method.status import forget_years, outlook, statuses
from monitor.method.steps import step_frequency, to_steps
from monitor.series.arrays import Array
from monitor.series.panel import Panel
from monitor.series.periods import ANNUAL, FOREVER, NEVER
from monitor.series.unended import first_unended
from monitor.series.years import Calendar
from monitor.store import observations, state_layout
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.state_layout import FIELDS, VERSION
from storage import bulk
from storage.tables import series as stored_series

# The fields that are copied as they are between a state and a record. A record calls the state's `last` `period`.
_COPIED_FIELDS = tuple(
    field.name for field in fields(DetectorState) if field.name not in ("frequency", "last", "levels")
)


class LastStep(NamedTuple):
    """The year and the value of each series' last step. The year is NEVER for a series that has taken none."""

    year: Array
    value: Array


def layout(settings: Settings) -> np.dtype[np.void]:
    """Return the numpy type of a packed record."""
    head = [(name, f"<{code}") for name, code in FIELDS.items()]
    return np.dtype([*head, ("levels", "<d", settings.memory)])


@dataclass
class StateRecords:
    """A record for each series of a catalog, packed as it is stored."""

    series: Catalog
    packed: Array

    @classmethod
    def blank(cls, series: Catalog) -> "StateRecords":
        """Build the records of series that have no observation yet."""
        record = np.zeros(1, dtype=layout(series.settings))
        for name in ("probability", "levels", *FIGURES):
            record[name] = np.nan
        for name in PERIODS:
            stored_name = "period" if name == "last" else name
            record[stored_name] = NEVER
        return cls(series, np.repeat(record, len(series)))

    @classmethod
    def read(cls, series: Catalog, known: Array | None = None) -> "StateRecords":
        """Read the records of these series. Each series outside the mask `known` gets a blank one."""
        if known is not None and not known.all():
            records = cls.blank(series)
            records.packed[known] = cls.read(series[known]).packed
            return records
        if (np.diff(series.ids) > 0).all():
            return cls._read_in_order(series)
        _, distinct_rows, positions = np.unique(series.ids, return_index=True, return_inverse=True)
        return cls._read_in_order(series[distinct_rows])[positions]

    @classmethod
    def _read_in_order(cls, series: Catalog) -> "StateRecords":
        """Read the records of series whose ids rise."""
        record_type = layout(series.settings)
        packed = np.empty(len(series), dtype=record_type)
        for rows in bulk.chunks(range(len(series))):
            chunk = slice(rows[0], rows[-1] + 1)
            joined = stored_series.state_records(series.connection, series.ids[chunk].tolist(), VERSION)
            if len(joined) != len(rows) * record_type.itemsize:
                raise state_layout.unreadable()
            # For speed, the bytes are copied as they are, and not field by field.
            packed[chunk].view(np.uint8)[:] = np.frombuffer(joined, dtype=np.uint8)
        return cls(series, packed)

    def __getitem__(self, rows: Array) -> "StateRecords":
        """Return the records at these rows, or under this mask."""
        return StateRecords(self.series[rows], self.packed[rows])

    @property
    def statuses(self) -> Statuses:
        """The status of each series."""
        phase = self.packed["phase"]
        figures = {field.name: self.packed[field.name] for field in fields(Statuses) if field.name in FIELDS}
        return Statuses(state=STATE_NAMES[phase], reason=REASON_NAMES[phase], **figures)

    def latest(self) -> LastStep:
        """Return the year and the value of each series' last step."""
        period = self.packed["period"]
        # A blank record's frequency is zero.
        frequency = np.maximum(self.packed["frequency"], 1)
        return LastStep(
            year=np.where(period == NEVER, NEVER, period // frequency),
            value=self.packed["levels"][:, -1] * self.packed["base"],
        )

    def state(self) -> DetectorState:
        """Unpack the records into a state from which the detector can step on."""
        settings = self.series.settings
        state = DetectorState.fresh(step_frequency(self.series.frequency, settings), settings)
        state.last[:] = self.packed["period"]
        state.levels[:] = self.packed["levels"].T
        for name in _COPIED_FIELDS:
            getattr(state, name)[:] = self.packed[name]
        return state

    def update(self, state: DetectorState, now: Statuses) -> None:
        """Pack this state and the statuses that follow from it into the records, without saving them."""
        columns = vars(now) | {name: getattr(state, name) for name in _COPIED_FIELDS}
        for name in FIELDS.keys() & columns.keys():
            self.packed[name] = columns[name]
        self.packed["levels"] = state.levels.T

    def judge(self, published: Panel) -> Scan:
        """Run the detector over these series' whole history, and record where it leaves them."""
        settings = self.series.settings
        stepped = watched_steps(self.series, published)
        scanned = scan(stepped, settings)
        self.update(scanned.state, statuses(scanned.state, stepped.counts, published, settings))
        return scanned

    def outlook(self, today: date) -> Outlook:
        """Forecast these series from their values for periods that have ended."""
        state = self.state()
        steps = self.packed["steps"]
        published = recent_values(self.series, state, steps, _last_ended(self.series, today))
        return outlook(state, steps, published, self.series.settings)

    def without_future_values(self, today: date) -> "StateRecords":
        """Return the records as they would be without the values for periods that have not ended."""
        ahead = self.packed["period"] >= first_unended(self.packed["frequency"], today)
        if not ahead.any():
            return self
        series = self.series[ahead]
        rejudged = StateRecords.blank(series)
        rejudged.judge(observations.present(series, last=_last_ended(series, today)))
        packed = self.packed.copy()
        packed[ahead] = rejudged.packed
        return StateRecords(self.series, packed)

    def save(self) -> None:
        """Write the records to the `states` table, in place of those that it has for these series."""
        columns = {
            "series_id": self.series.ids,
            "version": np.full(len(self.series), VERSION),
            "period": self.packed["period"],
            "state": STATE_NAMES[self.packed["phase"]],
            "record": self.packed.view(f"V{self.packed.itemsize}"),
        }
        write(self.series.connection, "states", columns, replacing=["series_id"])


def restate(series: Catalog) -> None:
    """Make these series' records again from their values, and store them. Episodes and events stay as they are."""
    records = StateRecords.blank(series)
    records.judge(observations.present(series))
    records.save()


def watched_steps(series: Catalog, published: Panel) -> Panel:
    """Convert these series' published values to the detector's steps. A series that is not watched gets none."""
    return to_steps(published.where(series.watched[published.rows]), series.settings).panel


def has_years_from_parts(series: Catalog, state: DetectorState) -> Array:
    """Return a mask of the series that come in parts of a year, are judged in years, and have taken a step."""
    mask: Array = in_parts(series.frequency) & (state.frequency == ANNUAL) & (state.last != NEVER)
    return mask


def recent_values(series: Catalog, state: DetectorState, steps: Array, last: Array | int = FOREVER) -> Panel:
    """Read, up to the period `last`, what a status needs beside the state. For most series that is nothing."""
    last_year = state.last.astype(np.int64) // state.frequency
    forgotten = forget_years(state, steps)
    has_parts = (series.frequency != ANNUAL) & (state.last != NEVER)

    forecast_start = last_year - HISTORY + 1
    first_year = np.where(has_parts, last_year - EARLIER_YEARS - 1, 0)
    parts_start = Calendar(series.settings.year_start).first_periods(first_year, series.frequency)
    first = np.select(
        [forgotten & (series.frequency == ANNUAL), forgotten, has_parts],
        # Which years of a finer series are whole can depend on all of its history, so NEVER reads all of it.
        [forecast_start, NEVER, parts_start],
        default=FOREVER,
    )
    return observations.present(series, first, np.where(forgotten | has_parts, last, NEVER))


def _last_ended(series: Catalog, today: date) -> Array:
    """Return the latest period that has ended, at each series' frequency."""
    return first_unended(series.frequency, today) - 1
