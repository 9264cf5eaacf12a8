"""Writing events to the log, each confirmation with the series that stood confirmed at the time."""

import json

import numpy as np

from monitor.method.findings import Events
from monitor.method.steps import step_frequency
from monitor.series.arrays import Array, run_ends
from monitor.series.panel import cell_codes
from monitor.series.periods import NEVER
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from storage import bulk, findings, schema

NAMED_COMPANIONS = 10


def record(catalog: Catalog, ids: Array, ingest_id: int, events: Events) -> LoggedEvents:
    """Store the events, series by series. `ids` are those of their rows; `catalog` is the whole dataset's."""
    events = events[np.argsort(ids[events.row], kind="stable")]
    logged = LoggedEvents(
        **vars(events),
        id=bulk.next_id(catalog.connection, schema.events) + np.arange(len(events)),
        ingest_id=np.full(len(events), ingest_id),
        series_id=ids[events.row],
        occurred=events.period,
        concurrent=np.full(len(events), None),
        concurrent_count=np.full(len(events), np.nan),
    )
    _name_companions(catalog, logged)
    logged.period = _unrepeated_periods(catalog, logged)
    write(catalog.connection, "events", vars(logged))
    return logged


def _unrepeated_periods(catalog: Catalog, events: LoggedEvents) -> Array:
    """Revisions can retract a past episode and bring it back. What was logged before is then dated now."""
    periods = events.period.copy()
    revised = np.flatnonzero((events.cause == "revision") | (events.cause == "settings"))
    if len(revised):
        own = events[revised]
        logged = findings.event_identities(catalog.connection, np.unique(own.series_id).tolist())
        identities = zip(*(column.tolist() for column in (own.series_id, own.period, own.kind, own.start)), strict=True)
        spans = cell_codes(own.series_id, own.start)
        again = revised[np.isin(spans, spans[[identity in logged for identity in identities]])]
        periods[again] = np.maximum(periods[again], _latest_periods(catalog, events.series_id[again]))
    return periods


def _latest_periods(catalog: Catalog, ids: Array) -> Array:
    return StateRecords.read(catalog.having(ids)).statuses.period


def _name_companions(catalog: Catalog, events: LoggedEvents) -> None:
    confirmations = np.flatnonzero(events.kind == "confirmed")
    frequencies = step_frequency(catalog.frequency, catalog.settings)
    for frequency in np.unique(events.frequency[confirmations]):
        own = confirmations[events.frequency[confirmations] == frequency]
        periods = events.period[own]
        ids, began, until = _confirmed_spells(catalog, events, catalog.active & (frequencies == frequency), periods)
        for period in np.unique(periods):
            members, here = ids[(began <= period) & (period < until)], own[periods == period]
            shown = dict(
                zip(
                    members[: NAMED_COMPANIONS + 1],
                    catalog.having(members[: NAMED_COMPANIONS + 1]).names(),
                    strict=True,
                )
            )
            events.concurrent_count[here] = len(members) - np.isin(events.series_id[here], members)
            events.concurrent[here] = json.dumps(list(shown.values())[:NAMED_COMPANIONS], ensure_ascii=False)
            for event in here[np.isin(events.series_id[here], members[:NAMED_COMPANIONS])]:
                others = [name for member, name in shown.items() if member != events.series_id[event]]
                events.concurrent[event] = json.dumps(others, ensure_ascii=False)


def _confirmed_spells(
    catalog: Catalog, events: LoggedEvents, eligible: Array, periods: Array
) -> tuple[Array, Array, Array]:
    """Who was confirmed, from when, and until before when: from the log, so with no look-ahead. The latest first."""
    settings = catalog.settings
    since = (
        NEVER if settings.rule.confirms_booms else int(periods.min()) - settings.max_width
    )  # a boom may last for ever
    logged = findings.confirmation_changes(catalog.connection, since, int(periods.max()))
    fresh = np.array([events.series_id, events.period, events.id, events.kind == "confirmed"]).T
    fresh = fresh[(events.kind != "early_warning") & (events.kind != "lapsed")]
    turns = np.concatenate([np.array(logged, dtype=np.int64).reshape(-1, 4), fresh])
    turns = turns[np.isin(turns[:, 0], catalog.ids[eligible])]
    ids, period, _, began = turns[np.lexsort(turns.T[2::-1])].T
    until = np.roll(period, -1)
    unclosed = np.flatnonzero(run_ends(ids) & (began == 1))
    # A series that is one release behind still counts; one whose data stopped does not.
    until[unclosed] = _latest_periods(catalog, ids[unclosed]) + 2
    order = np.flatnonzero(began)[np.argsort(-period[began == 1], kind="stable")]
    return ids[order], period[order], until[order]
