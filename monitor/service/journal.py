"""Writing an evaluation's events, with the series that were confirmed at the same time."""

import json

import numpy as np

from monitor.method.arrays import Array, Columns, pick, run_starts
from monitor.method.panel import cell_codes
from monitor.method.periods import NEVER
from monitor.method.steps import step_frequency
from monitor.service import states
from monitor.service.catalog import Catalog
from monitor.service.writing import write
from storage import bulk, findings, schema

NAMED_COMPANIONS = 10


def record(catalog: Catalog, ingest_id: int, events: Columns) -> Columns:
    """Store the events, series by series, and return them with their ids."""
    events = pick(events, np.argsort(events["position"], kind="stable"))
    count = len(events["position"])
    events |= {
        "id": bulk.next_id(catalog.connection, schema.events) + np.arange(count),
        "series_id": catalog.ids[events["position"]],
        "ingest_id": np.full(count, ingest_id),
    }
    events |= _companions(catalog, events)
    events |= {"occurred": events["period"], "period": _unrepeated_periods(catalog, events)}
    write(catalog.connection, "events", events)
    return events


def _unrepeated_periods(catalog: Catalog, events: Columns) -> Array:
    """Revisions can retract a past episode and bring it back. What was logged before is then dated now."""
    periods = events["period"].copy()
    revised = np.flatnonzero((events["cause"] == "revision") | (events["cause"] == "settings"))
    if len(revised):
        logged = findings.event_identities(catalog.connection, np.unique(events["series_id"][revised]).tolist())
        identities = zip(
            *(events[name][revised].tolist() for name in ("series_id", "period", "kind", "start")), strict=True
        )
        repeats = revised[[identity in logged for identity in identities]]
        spans = cell_codes(events["series_id"], events["start"])
        again = revised[np.isin(spans[revised], spans[repeats])]
        periods[again] = np.maximum(periods[again], states.read(catalog, events["position"][again])["period"])
    return periods


def _companions(catalog: Catalog, events: Columns) -> Columns:
    names, counts = np.full(len(events["id"]), None), np.full(len(events["id"]), np.nan)
    confirmations = np.flatnonzero(events["kind"] == "confirmed")
    frequencies = step_frequency(catalog.table["frequency"], catalog.dataset.settings)
    for frequency in np.unique(events["frequency"][confirmations]):
        own = confirmations[events["frequency"][confirmations] == frequency]
        periods = events["period"][own]
        position, began, until = _confirmed_spells(
            catalog, events, catalog.active & (frequencies == frequency), periods
        )
        for period in np.unique(periods):
            members = position[(began <= period) & (period < until)]
            shown = list(
                zip(members[: NAMED_COMPANIONS + 1], catalog.names(members[: NAMED_COMPANIONS + 1]), strict=True)
            )
            here = own[periods == period]
            counts[here] = len(members) - np.isin(events["position"][here], members)
            names[here] = json.dumps([name for _, name in shown[:NAMED_COMPANIONS]], ensure_ascii=False)
            for event in here[np.isin(events["position"][here], members[:NAMED_COMPANIONS])]:
                names[event] = json.dumps(
                    [name for member, name in shown if member != events["position"][event]], ensure_ascii=False
                )
    return {"concurrent": names, "concurrent_count": counts}


def _confirmed_spells(catalog: Catalog, events: Columns, eligible: Array, periods: Array) -> tuple[Array, Array, Array]:
    """Who was confirmed, from when, and until before when: from the log, so with no look-ahead. The latest first."""
    settings = catalog.dataset.settings
    since = NEVER if settings.sustained else int(periods.min()) - settings.max_width  # a boom may last for ever
    logged = findings.confirmation_changes(catalog.connection, since, int(periods.max()))
    fresh = pick(events, (events["kind"] != "early_warning") & (events["kind"] != "lapsed"))
    changes = np.array([fresh["series_id"], fresh["period"], fresh["id"], fresh["kind"] == "confirmed"]).T
    changes = np.concatenate([np.array(logged, dtype=np.int64).reshape(-1, 4), changes])
    changes = changes[np.isin(changes[:, 0], catalog.ids[eligible])]
    ids, period, _, began = changes[np.lexsort(changes.T[2::-1])].T
    until = np.roll(period, -1)
    unclosed = np.flatnonzero(np.roll(run_starts(ids), -1) & (began == 1))
    # A series that is one release behind still counts; one whose data stopped does not.
    until[unclosed] = states.read(catalog, np.searchsorted(catalog.ids, ids[unclosed]))["period"] + 2
    order = np.flatnonzero(began)[np.argsort(-period[began == 1], kind="stable")]
    return np.searchsorted(catalog.ids, ids[order]), period[order], until[order]
