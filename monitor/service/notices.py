"""Which of an ingest's events are news, and the outbox entries for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alerts import routing
from alerts.routing import Filter, Notice
from monitor.analysis.rows import event_row
from monitor.method.arrays import Columns, pick, records, run_ends
from monitor.method.wording import counted
from monitor.service.catalog import Catalog
from monitor.service.reconcile import months
from storage import times

STALE_AFTER_YEARS = 3


@dataclass(frozen=True)
class Audience:
    """The channels' filters, and the age at which a series counts as having stopped."""

    filters: Mapping[str, Filter] = field(default_factory=dict)
    stale_after_years: int = STALE_AFTER_YEARS


def announce(catalog: Catalog, events: Columns, standing: Columns, audience: Audience) -> tuple[int, list[str]]:
    """Queue the alerts. Returns how many, and a note on what is live but too old to announce."""
    if not audience.filters:
        return 0, []
    events = events | {"period": events["occurred"]}
    at = np.zeros(len(catalog.ids), dtype=int)
    at[standing["position"]] = np.arange(len(standing["position"]))
    own = at[events["position"]]
    latest_year = standing["period"] // standing["frequency"]
    fresh = latest_year >= times.now().year - audience.stale_after_years
    current, live = fresh | (standing["known"] & standing["stepped"]), standing["state"] != "quiet"

    # A series that catches up on many years at once tells only of the last few, and of where it stands.
    recent = events["period"] // events["frequency"] > latest_year[own] - audience.stale_after_years
    final = run_ends(events["position"]) & live[own] & (events["state"] == standing["state"][own])
    observed = events["cause"] == "observation"
    passing = (
        (events["kind"] == "early_warning") & (np.roll(events["kind"], -1) == "lapsed") & ~run_ends(events["position"])
    )
    passing |= np.roll(passing, 1)
    now = events["period"] >= standing["period"][own]
    news = np.where(observed, (recent | final) & ~passing, now & fresh[own])
    # An event's own figures may be old by now, so a warning that still stands is told as it stands.
    restated = (events["cause"] == "backfill") | (final & (events["kind"] == "early_warning") & ~now)
    notices = _notices(catalog, pick(events | {"news": news}, ~restated & ~passing))

    first_told = ~standing["known"]
    first_told[own[restated]] = True
    warned_now = np.zeros(len(live), dtype=bool)
    warned_now[own[final & ~restated & (events["kind"] == "early_warning")]] = True
    risen = (standing["state"] == "early_warning") & ~warned_now & ~(standing["probability"] <= standing["risen_from"])
    event_id, companions = (
        np.full(len(live), None),
        {name: np.full(len(live), None) for name in ("concurrent", "concurrent_count")},
    )
    for target, source in ((event_id, "id"), *((column, name) for name, column in companions.items())):
        target[own[final]] = events[source][final].tolist()
    cause = np.where(standing["known"], np.where(standing["stepped"], "observation", "revision"), "backfill").astype(
        object
    )
    stands = standing | companions | {"id": event_id, "kind": standing["state"], "cause": cause}
    stands["risen_from"] = np.where(first_told, np.nan, standing["risen_from"])
    notices += _notices(catalog, pick(stands, live & current & (first_told | risen)))

    stale = int((live & ~current & ~standing["known"]).sum())
    note = f"no alert for {counted(stale, 'live series')} whose data stop before {times.now().year - audience.stale_after_years}"
    return routing.enqueue(catalog.connection, notices, audience.filters), [note] * bool(stale)


def _notices(catalog: Catalog, columns: Columns) -> list[Notice]:
    return [_notice(catalog, record) for record in records(columns | {"name": catalog.names(columns["position"])})]


def _notice(catalog: Catalog, record: dict[str, Any]) -> Notice:
    data = event_row(record, catalog.dataset.settings, catalog.dataset.name)
    data["event_id"] = data.pop("id")
    del data["ingest"], data["recorded_at"], data["vintage"]
    end = record["end"] if record["state"] == "quiet" else record["period"]
    risen_from = record.get("risen_from", np.nan)
    return Notice(
        subject=f"series {catalog.ids[record['position']]}",
        data=data,
        months=months(record["start"], end, record["frequency"]),
        news=record.get("news", True),
        risen_from=None if np.isnan(risen_from) else risen_from,
    )
