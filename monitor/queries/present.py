"""Reading the store as it is: states, events, episodes and ingests. It imports no numpy, so `status` starts fast."""

import math
import struct
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from monitor.capacities.capacity import Capacities
from monitor.method.findings import SPAN_FIELDS, Event
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.queries import capacities
from monitor.queries.capacities import NONE_SHOWN
from monitor.queries.lookup import Wanted, wanted_ids
from monitor.results.description import Description, described
from monitor.results.lately import Peers
from monitor.results.rows import (
    EPISODE_COLUMNS,
    EVENT_COLUMNS,
    EventRow,
    Row,
    StatusRow,
    Table,
    episode_columns,
)
from monitor.series import measure, place
from monitor.series.choosing.choice import Choice
from monitor.series.periods import NEVER, Period, label, month_range
from monitor.store import datasets, staleness, state_layout
from monitor.store.datasets import Dataset
from monitor.wording import measures, reasons
from monitor.wording.finding_rows import LogEntry, event_row, status_row
from storage import times
from storage.tables import datasets as stored_datasets
from storage.tables import findings, held
from storage.tables import series as stored_series

HELD_COLUMNS = ("series", "dataset", "source", "recorded_at", "values", "why", "periods")
INGEST_COLUMNS = (
    "id",
    "dataset",
    "recorded_at",
    "vintage",
    "source",
    "new",
    "revised",
    "unchanged",
    "withdrawn",
    "checksum",
    "kind",
    "held",
    "undone_by",
)
ALL_MONTHS = month_range()
# Held periods are packed as four-byte integers.
_PACKED_PERIOD = "<i"


def status(
    connection: Connection, dataset: str | None = None, series: Wanted | Choice = None, shown: Capacities = NONE_SHOWN
) -> list[StatusRow]:
    """Return the status row of each wanted series, in one dataset or in all, with any capacities to be `shown`."""
    wanted = wanted_ids(connection, dataset, series)
    rows: list[StatusRow] = []
    for chosen in datasets.chosen(connection, dataset):
        rows += status_by_id(connection, chosen, wanted, shown).values()
    return rows


def status_by_id(
    connection: Connection, dataset: Dataset, wanted: set[int] | None, shown: Capacities = NONE_SHOWN
) -> dict[int, StatusRow]:
    """Return the status rows of a dataset's series with the `wanted` ids, or of all its series, by rising id."""
    stored_rows = stored_series.with_states(connection, dataset.id)
    among = None if wanted is None else _peers(stored_rows)
    if wanted is not None:
        stored_rows = [stored for stored in stored_rows if stored.series_id in wanted]
    statuses = [state_layout.status(stored.version, stored.record) for stored in stored_rows]
    descriptions = [_description(stored, dataset.settings) for stored in stored_rows]
    among = among or Peers.among(statuses, descriptions)
    standing = staleness.standing(connection, dataset.id)
    by_id = capacities.matched(connection, dataset, shown).of_series
    of_wanted = {series_id: capacity for series_id, capacity in by_id.items() if wanted is None or series_id in wanted}
    fullness = capacities.fullness(connection, dataset, of_wanted)

    rows = {}
    for current, series, stored in zip(statuses, descriptions, stored_rows, strict=True):
        marks = standing.marks(stored.name, stored.key, stored.context, current.period, current.frequency)
        row = status_row(current, series, dataset.settings, dataset.name, marks, among)
        if stored.series_id in fullness:
            row.update(fullness[stored.series_id])  # type: ignore[typeddict-item]
        rows[stored.series_id] = row
    return rows


def peers(connection: Connection, dataset: Dataset) -> Peers:
    """Return the series among which those of a dataset are ranked."""
    return _peers(stored_series.places_and_records(connection, dataset.id))


def _peers(stored_rows: Sequence[Any]) -> Peers:
    members = (stored for stored in stored_rows if not place.from_text(stored.place).is_total)
    return Peers(state_layout.lately(stored.version, stored.record) for stored in members)


def _description(stored: Any, settings: Settings) -> Description:
    """Describe the series of a stored state, event or episode."""
    records = measure.from_text(stored.measure), place.from_text(stored.place)
    return described(stored.name, stored.label, stored.terms, *records, stored.published_frequency, settings)


def held_back(connection: Connection, dataset: str | None = None) -> Table:
    """List the series whose values are held back and wait for a decision."""
    rows = []
    for chosen in datasets.chosen(connection, dataset):
        for entry in held.waiting(connection, chosen.id):
            row = entry._asdict()
            row["series"] = entry.name
            row["name"] = place.from_text(entry.place).spelled_out(entry.name)
            row["dataset"] = chosen.name
            periods = [
                label(period, entry.frequency) for (period,) in struct.iter_unpack(_PACKED_PERIOD, entry.waiting)
            ]
            row["values"] = len(periods)
            row["periods"] = " and ".join(periods) if len(periods) <= 2 else f"{periods[0]} to {periods[-1]}"
            row["recorded_at"] = times.to_seconds(entry.recorded_at)
            rows.append(row)
    return Table(HELD_COLUMNS, rows)


def events(
    connection: Connection,
    dataset: str | None = None,
    series: Wanted | Choice = None,
    months: range = ALL_MONTHS,
    kinds: Sequence[str] = (),
    most: int | None = None,
    skipped: int | None = None,
) -> Table:
    """List the wanted series' events of these months, and of these kinds or of all, as they were logged.

    With `most`, the table holds only so many and counts the rest: the latest, or else those after the `skipped` ones.
    """
    wanted = wanted_ids(connection, dataset, series)
    series_ids = None if wanted is None else sorted(wanted)
    chosen_datasets = datasets.chosen(connection, dataset)
    shown = None
    if most is not None:
        # For speed, the database finds the few that are shown, and only their series' events are read.
        query = findings.EventFilter([chosen.id for chosen in chosen_datasets], months, kinds, series_ids)
        shown = findings.some_events(connection, query, most, skipped)
        series_ids = findings.series_of_events(connection, list(shown.ids))

    rows = []
    for chosen in chosen_datasets:
        rows += event_rows(connection, chosen, months, series_ids)
    rows = [row for row in rows if not kinds or row["kind"] in kinds]
    if shown is not None:
        rows = [row for row in rows if row["id"] in shown.ids]
    rows.sort(key=lambda row: row["id"] or 0)
    return Table(EVENT_COLUMNS, rows, measures.row_notes(rows), left_out=shown.total - len(rows) if shown else 0)


def event_rows(
    connection: Connection, dataset: Dataset, months: range | None = None, series_ids: Sequence[int] | None = None
) -> list[EventRow]:
    """Return the rows of a dataset's events, each explained by the settings under which it was raised.

    If they are given, only events whose period begins in these `months` count, and only those of these series.
    """
    releases = stored_datasets.releases(connection, dataset.id)
    settings_by_ingest = {release.id: datasets.settings_from_json(release.settings) for release in releases}
    rows = []
    for stored in findings.dataset_events(connection, dataset.id, series_ids):
        if months is not None and Period(stored.period, stored.frequency).months[0] not in months:
            continue
        settings = settings_by_ingest[stored.ingest_id]
        rows.append(
            event_row(_event(stored), _description(stored, settings), settings, dataset.name, _log_entry(stored))
        )
    return rows


def _event(stored: Any) -> Event:
    """Build an event from its stored row, in which NULL stands for NaN, for no reason, or for NEVER."""
    span: dict[str, Any] = {}
    for name in SPAN_FIELDS:
        value = getattr(stored, name)
        span[name] = math.nan if value is None else value
    span["state"] = State(stored.state)
    span["reason"] = stored.reason
    span["confirmable"] = NEVER if stored.confirmable is None else stored.confirmable
    return Event(**span, row=0, kind=stored.kind, cause=stored.cause)


def _log_entry(stored: Any) -> LogEntry:
    return LogEntry(
        id=stored.id,
        ingest=stored.ingest_id,
        concurrent=stored.concurrent,
        concurrent_count=stored.concurrent_count,
        recorded_at=stored.recorded_at,
        vintage=stored.vintage,
    )


def episodes(connection: Connection, dataset: str | None = None, series: Wanted | Choice = None) -> Table:
    """List the wanted series' episodes, by dataset, series and start."""
    wanted = wanted_ids(connection, dataset, series)
    chosen_datasets = datasets.chosen(connection, dataset)
    rows = []
    for chosen in chosen_datasets:
        for stored in findings.dataset_episodes(connection, chosen.id):
            if wanted is None or stored.series_id in wanted:
                rows.append(_episode_row(stored, chosen))
    rule_columns = episode_columns(chosen.settings for chosen in chosen_datasets)
    terms_columns = ["terms"] if any(row["terms"] for row in rows) else []
    return Table(("id", *EPISODE_COLUMNS, "dataset", *rule_columns, *terms_columns), rows, measures.row_notes(rows))


def _episode_row(stored: Any, dataset: Dataset) -> Row:
    """Build the public row of a stored episode."""
    settings = dataset.settings
    episode = stored._asdict()
    series = _description(stored, settings)
    frequency = episode["frequency"]
    min_nc = settings.min_nc(frequency)
    why = reasons.gate_verdict(episode["growth"], episode["nc"], episode["ncp"], episode["lgs"], min_nc, settings)
    return {
        **episode,
        "start": label(episode["start"], frequency),
        "end": label(episode["end"], frequency),
        "series": series.series,
        "name": series.name,
        "described": series,
        "dataset": dataset.name,
        "windows": settings.windows,
        "path_explosive": episode["passed"],
        "why": why,
        "terms": episode["terms"] or None,
    }


def ingests(connection: Connection, dataset: str | None = None) -> Table:
    """List the ingests of one dataset or of all, in the order in which they were made."""
    rows: list[Row] = []
    for chosen in datasets.chosen(connection, dataset):
        rows += [ingest_row(entry, chosen) for entry in stored_datasets.releases(connection, chosen.id)]
    return Table(INGEST_COLUMNS, sorted(rows, key=lambda row: row["id"]))


def ingest_row(entry: Any, dataset: Dataset) -> Row:
    """Build the public row of an entry of the log."""
    row: Row = entry._asdict()
    row["dataset"] = dataset.name
    row["recorded_at"] = times.to_seconds(entry.recorded_at)
    row["vintage"] = times.to_seconds(entry.vintage)
    return row
