"""Writing events to the log, each confirmation with the series that stood confirmed at the time."""

import json
from dataclasses import dataclass

import numpy as np

from monitor.method.findings import Events
from monitor.method.steps import step_frequency
from monitor.series.arrays import Array, run_ends
from monitor.series.columns import Columns
from monitor.series.panel import cell_codes
from monitor.series.periods import NEVER
from monitor.store.catalog import Catalog
from monitor.store.column_writer import write
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from storage import bulk, schema
from storage.tables import findings

# A confirmation counts all series that stood confirmed beside it, but names only so many, to keep the log small.
_MOST_NAMED = 10
# A series that is one release behind still counts as confirmed; one whose data stopped does not.
_PERIODS_OF_GRACE = 1


@dataclass
class _Transitions(Columns):
    """The events with which series became confirmed, or ceased to be."""

    series_id: Array
    period: Array
    event_id: Array
    began: Array  # whether a confirmation began with it


@dataclass
class _ConfirmedSpells(Columns):
    """Stretches of time in which a series stood confirmed."""

    series_id: Array
    start: Array
    stop: Array  # the first period in which it no longer did


def record(catalog: Catalog, ids: Array, ingest_id: int, events: Events) -> LoggedEvents:
    """Store the events, series by series, and return them as they were logged.

    `ids` has the series id for each row that the events refer to. `catalog` is the whole dataset's.
    """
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
    _add_concurrent(catalog, logged)
    logged.period = _periods_to_log(catalog, logged)
    write(catalog.connection, "events", vars(logged))
    return logged


def _periods_to_log(catalog: Catalog, events: LoggedEvents) -> Array:
    """Return the period under which each event is logged.

    Revisions can retract a past episode and bring it back. If one of its events is in the log already,
    all of them are dated to the series' latest period instead.
    """
    periods = events.period.copy()
    positions = np.flatnonzero((events.cause == "revision") | (events.cause == "settings"))
    if not len(positions):
        return periods

    revised = events[positions]
    in_log = findings.event_identities(catalog.connection, np.unique(revised.series_id).tolist())
    identities = zip(
        revised.series_id.tolist(),
        revised.period.tolist(),
        revised.kind.tolist(),
        revised.start.tolist(),
        strict=True,
    )
    logged_before = [identity in in_log for identity in identities]
    spans = cell_codes(revised.series_id, revised.start)
    repeated = positions[np.isin(spans, spans[logged_before])]
    periods[repeated] = np.maximum(periods[repeated], _latest_periods(catalog, events.series_id[repeated]))
    return periods


def _latest_periods(catalog: Catalog, ids: Array) -> Array:
    """Read the period of the last step of each series with these ids."""
    return StateRecords.read(catalog.with_ids(ids)).statuses.period


def _add_concurrent(catalog: Catalog, events: LoggedEvents) -> None:
    """Fill in, for each confirmation, the other series of its frequency that stood confirmed in its period."""
    confirmations = np.flatnonzero(events.kind == "confirmed")
    frequencies = step_frequency(catalog.frequency, catalog.settings)
    for frequency in np.unique(events.frequency[confirmations]):
        positions = confirmations[events.frequency[confirmations] == frequency]
        periods = events.period[positions]
        eligible_ids = catalog.ids[catalog.active & (frequencies == frequency)]
        spells = _confirmed_spells(catalog, events, eligible_ids, periods)
        for period in np.unique(periods):
            confirmed_ids = spells.series_id[(spells.start <= period) & (period < spells.stop)]
            _set_concurrent(catalog, events, positions[periods == period], confirmed_ids)


def _set_concurrent(catalog: Catalog, events: LoggedEvents, positions: Array, confirmed_ids: Array) -> None:
    """Give the events at these positions the count and the first names of the confirmed series other than their own."""
    series_ids = events.series_id[positions]
    count = len(confirmed_ids)
    events.concurrent_count[positions] = np.where(np.isin(series_ids, confirmed_ids), count - 1, count)

    # One name more is read, to take the place of an event's own series.
    named_ids = confirmed_ids[: _MOST_NAMED + 1]
    names = dict(zip(named_ids, catalog.with_ids(named_ids).names(), strict=True))
    events.concurrent[positions] = json.dumps(list(names.values())[:_MOST_NAMED], ensure_ascii=False)
    for position in positions[np.isin(series_ids, confirmed_ids[:_MOST_NAMED])]:
        others = [name for series_id, name in names.items() if series_id != events.series_id[position]]
        events.concurrent[position] = json.dumps(others, ensure_ascii=False)


def _confirmed_spells(catalog: Catalog, events: LoggedEvents, eligible_ids: Array, periods: Array) -> _ConfirmedSpells:
    """Find when the eligible series stood confirmed around these periods, with the latest to confirm first.

    The spells come from the log and the new events, and so have no look-ahead.
    """
    transitions = _Transitions.join([_logged_transitions(catalog, periods), _new_transitions(events)])
    transitions = transitions[np.isin(transitions.series_id, eligible_ids)]
    transitions = transitions[np.lexsort((transitions.event_id, transitions.period, transitions.series_id))]

    # A spell lasts until its series' next transition or, if there is none, as long as the series has data.
    stop = np.roll(transitions.period, -1)
    unclosed = run_ends(transitions.series_id) & transitions.began
    stop[unclosed] = _latest_periods(catalog, transitions.series_id[unclosed]) + _PERIODS_OF_GRACE + 1

    spells = _ConfirmedSpells(transitions.series_id, transitions.period, stop)[transitions.began]
    return spells[np.argsort(-spells.start, kind="stable")]


def _logged_transitions(catalog: Catalog, periods: Array) -> _Transitions:
    """Read from the log the transitions that can bear on which series stood confirmed in these periods."""
    settings = catalog.settings
    # A boom may last for ever, but any other window closes within `max_width`.
    since = NEVER if settings.rule.confirms_booms else int(periods.min()) - settings.max_width
    rows = findings.confirmation_changes(catalog.connection, since, int(periods.max()))
    series_id, period, event_id, began = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return _Transitions(series_id, period, event_id, began.astype(bool))


def _new_transitions(events: LoggedEvents) -> _Transitions:
    """Pick out the transitions among the events that are about to be logged."""
    transitions = _Transitions(events.series_id, events.period, events.id, began=events.kind == "confirmed")
    return transitions[(events.kind != "early_warning") & (events.kind != "lapsed")]
