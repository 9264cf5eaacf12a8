"""Which of an ingest's events are news, and the outbox entries for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alerts import routing
from alerts.routing import Filter, Notice
from monitor.analysis import forecasts
from monitor.analysis.rows import event_row
from monitor.method import outlook
from monitor.method.arrays import Array, Columns, pick, records, run_ends
from monitor.method.wording import defined
from monitor.service import states
from monitor.service.capacities import Capacity
from monitor.service.catalog import Catalog
from monitor.service.reconcile import months
from storage import times

STALE_AFTER_YEARS = 3


@dataclass(frozen=True)
class Audience:
    """The channels' filters, and the age at which a series counts as having stopped."""

    filters: Mapping[str, Filter] = field(default_factory=dict)
    stale_after_years: int = STALE_AFTER_YEARS
    capacities: Mapping[str, Sequence[Capacity]] = field(default_factory=dict)  # by dataset


def announce(catalog: Catalog, events: Columns, standing: Columns, audience: Audience) -> tuple[int, list[str]]:
    """Queue the alerts. Returns how many, and a note on what is live but too old to announce."""
    if not audience.filters:
        return 0, []
    oldest = times.now().year - audience.stale_after_years
    fresh, live = standing["period"] // standing["frequency"] >= oldest, standing["state"] != "quiet"
    rows = np.zeros(len(catalog.ids), dtype=int)
    rows[standing["position"]] = np.arange(len(live))
    events = events | {"period": events["occurred"], "row": rows[events["position"]]}
    # The event that led to a series' present state, if that is live.
    events["final"] = run_ends(events["row"]) & (
        live[events["row"]] & (events["state"] == standing["state"][events["row"]])
    )
    latest = standing["period"][events["row"]]
    # Such an event's own figures may be old by now; the series is then told of as it stands.
    restated = (events["cause"] == "backfill") | (
        events["final"] & (events["kind"] == "early_warning") & (events["period"] < latest)
    )

    told = _of_events(events, restated, latest, fresh[events["row"]], audience.stale_after_years)
    current = fresh | (standing["known"] & standing["stepped"])
    notices = _notices(catalog, told) + _notices(catalog, _of_standing(standing, events, restated, live & current))
    stale = int((live & ~current & ~standing["known"]).sum())
    notes = [f"no alert for {stale:,} live series whose data stop before {oldest}"] if stale else []
    return routing.enqueue(catalog.connection, notices, audience.filters), notes


def _of_events(events: Columns, restated: Array, latest: Array, fresh: Array, years: int) -> Columns:
    """A series that catches up on many years at once makes news only of the last few, and of its present state."""
    recent = events["period"] > latest - years * events["frequency"]
    news = np.where(events["cause"] == "observation", recent | events["final"], fresh & (events["period"] >= latest))
    # A warning that came and went within this one ingest is of no use to anyone.
    passing = (events["kind"] == "early_warning") & (np.roll(events["kind"], -1) == "lapsed") & ~run_ends(events["row"])
    return pick(events | {"news": news}, ~(restated | passing | np.roll(passing, 1)))


def _of_standing(standing: Columns, events: Columns, restated: Array, eligible: Array) -> Columns:
    """Live series that are told of for the first time, and warnings that have become likelier."""
    size, final = len(eligible), pick(events, events["final"])
    first = np.isin(np.arange(size), events["row"][restated])
    just_warned = np.isin(np.arange(size), final["row"][final["kind"] == "early_warning"])
    risen = (standing["state"] == "early_warning") & ~just_warned & ~(standing["probability"] <= standing["risen_from"])
    columns = standing | {
        "kind": standing["state"],
        "cause": np.select([~standing["known"], standing["stepped"]], ["backfill", "observation"], "revision"),
        "risen_from": np.where(first, np.nan, standing["risen_from"]),
    }
    for name in ("id", "concurrent", "concurrent_count"):
        columns[name] = np.full(size, None)
        columns[name][final["row"]] = final[name].tolist()
    return pick(columns, eligible & (first | risen))


def _notices(catalog: Catalog, columns: Columns) -> list[Notice]:
    stored = states.read(catalog, columns["position"])
    state = states.detector_state(stored, stored["frequency"], catalog.dataset.settings)
    ahead = np.array(forecasts.sentences(outlook.annual_values(state), state.last), dtype=object)
    # A forecast is of the series as it stands now, so an event of an earlier year has none.
    present = (columns["period"] == state.last) & (columns["state"] != "quiet")
    more = {"name": catalog.names(columns["position"]), "forecast": np.where(present, ahead, np.array(None))}
    more["chance_half_again"] = np.where(present, stored["chance_half_again"], np.nan)
    return [_notice(catalog, record) for record in records(columns | more)]


def _notice(catalog: Catalog, record: dict[str, Any]) -> Notice:
    data = event_row(record, catalog.dataset.settings, catalog.dataset.name)
    data |= {
        "event_id": data.pop("id"),
        "forecast": record["forecast"],
        "chance_half_again": defined(record["chance_half_again"]),
    }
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
