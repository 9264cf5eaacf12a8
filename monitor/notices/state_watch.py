"""Alerts follow the state: what each channel has been told is compared with what stands, and the difference queued."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alerts import routing
from alerts.message import Payload
from alerts.routing import Notice
from monitor.method.findings import span_of
from monitor.notices import series_notices
from monitor.notices.audience import Audience
from monitor.queries import present
from monitor.results.rows import EventRow
from monitor.series.periods import months, parse
from monitor.series.unended import first_unended
from monitor.store import staleness
from monitor.store.catalog import Catalog
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from monitor.wording.alerts import is_about_a_boom, worded
from storage import findings, outbox, times
from storage import series as stored

STANDING = "standing"
_NOT_OF_AN_ENDING = dict.fromkeys(
    ["event_id", "probability", "concurrent", "concurrent_count", "forecast", "chance_half_again"]
)


def reconcile(catalog: Catalog, audience: Audience, causes: Mapping[int, str]) -> tuple[int, list[str]]:
    """`causes` has the series that were just judged. Returns how many alerts, and a note on what is too old."""
    told, ours = defaultdict(list), set(catalog.ids.tolist())
    for alert in outbox.open_threads(catalog.connection, "series "):
        if (series_id := int(alert.subject.split()[1])) in ours:
            told[series_id].append(alert)
    today = times.now().date()
    series = catalog.having(sorted(told.keys() | stored.maybe_live(catalog.connection, catalog.dataset.id, today.year)))
    records = StateRecords.read(series).without_future_values(today)
    now, ids = records.statuses, series.ids.tolist()
    stale = staleness.is_stale(
        now.period, now.frequency, series.lag, staleness.limit(series.connection, series.dataset.id)
    )
    live = series.active & ~stale & (now.state != "quiet")
    own_causes = np.array([causes.get(each, STANDING) for each in ids], dtype=object)
    # Data that stop years ago are news only if they have just moved on, or some channel follows them.
    current = (records.latest()[0] >= audience.oldest_news) | (own_causes == "observation") | np.isin(ids, list(told))

    endings, openings = [], []
    for row, about in enumerate(series_notices.about(records)):
        state, threads = now.state[row], {each.channel: each for each in told.get(ids[row], ())}
        span = months(int(now.start[row]), int(now.period[row]), int(now.frequency[row]))
        for channel, wants in audience.filters.items():
            last = threads.get(channel)
            if last and not (live[row] and routing.overlap(span, (last.first_month, last.last_month))):
                ending = _Ending(catalog, last, about).notice(bool(series.active[row]), bool(stale[row]))
                if _is_only_corrected(ending.data) and own_causes[row] in (STANDING, "settings"):
                    continue
                endings.append(ending)
                last = None
            if last and last.state != state and (state == "early_warning" or state in wants.kinds):
                openings.append((row, channel, state if state == "confirmed" else "downgraded"))
            elif (
                not last
                and live[row]
                and current[row]
                and wants.admits(about | {"kind": state, "probability": now.probability[row]})
            ):
                openings.append((row, channel, state))
    old = int((series.active & (now.state != "quiet") & ~current & (own_causes == "backfill")).sum())
    notes = [f"no alert for {old:,} live series whose data stop before {audience.oldest_news}"] * (old > 0)
    notices = endings + list(_as_they_stand(records, own_causes, openings))
    return routing.enqueue(catalog.connection, notices, audience.filters), notes


def _is_only_corrected(ending: Payload) -> bool:
    """Whether an earlier release raised a warning that this one would not. Its withdrawal waits for new data."""
    unexplained = ending["kind"] == "retracted" and ending["event_id"] is None and ending["cause"] == STANDING
    return bool(unexplained and ending["reason"] == "early_warning" and is_about_a_boom(ending))


def _as_they_stand(records: StateRecords, causes: Any, openings: list[tuple[int, str, str]]) -> Iterator[Notice]:
    """Each as if it were an event, with the log entry of the one that led to its state."""
    if not openings:
        return
    rows, channels, kinds = (np.array(column, dtype=object) for column in zip(*openings, strict=True))
    own = records[rows.astype(int)]
    series, now = own.series, own.statuses
    logged = findings.dataset_events(series.connection, series.dataset.id, np.unique(series.ids).tolist())
    behind = {
        (event.series_id, event.state): event
        for event in logged
        if event.period < first_unended(event.frequency, times.now().date())
    }
    entries = {
        name: np.array(
            [getattr(behind.get(each), name, None) for each in zip(series.ids.tolist(), now.state, strict=True)],
            dtype=object,
        )
        for name in ("id", "ingest_id", "concurrent", "concurrent_count")
    }
    details = {"row": np.arange(len(rows)), "kind": kinds, "cause": causes[rows.astype(int)], "series_id": series.ids}
    events = LoggedEvents(**span_of(now), **details, **entries, occurred=now.period)
    for notice, channel in zip(series_notices.of_events(own, events), channels, strict=True):
        yield replace(notice, channel=channel)


@dataclass
class _Ending:
    """Of a thread whose last word no longer stands."""

    catalog: Catalog
    last: Any  # its row of the outbox
    about: Payload

    def notice(self, watched: bool, stale: bool) -> Notice:
        last = self.last
        # An earlier release's alerts did not say from when growth was measured.
        data = {"measured_from": None} | json.loads(last.payload)["data"] | _NOT_OF_AN_ENDING | self.about
        data |= {
            "kind": "retracted",
            "reason": last.state,
            "state": "quiet",
            "cause": STANDING,
            "why": "it no longer stands",
        }
        if not watched:
            data |= {"cause": "settings", "why": "the series is no longer watched"}
        elif stale:
            data |= {"kind": "stale", "why": f"its data stop in {self.about['latest_period']}, while the others go on"}
        elif event := self._closing_event():
            data |= {name: value for name, value in event.items() if name in data} | {"event_id": event["id"]}
            data["kind"] = "downgraded" if (event["kind"], last.state) == ("lapsed", "confirmed") else event["kind"]
        return Notice(last.subject, worded(data), (last.first_month, last.last_month), channel=last.channel)

    def _closing_event(self) -> EventRow | None:
        series_id, told = int(self.last.subject.split()[1]), (self.last.first_month, self.last.last_month)
        # The end of an earlier span can touch the start of this one.
        opening = json.loads(self.last.payload)["data"].get("event_id") or 0
        closing = [
            event
            for event in present.event_rows(self.catalog.connection, self.catalog.dataset, series_ids=[series_id])
            if event["state"] == "quiet"
            and (event["id"] or 0) > opening
            and routing.overlap((parse(event["start"]).months[0], parse(event["period"]).months[-1]), told)
        ]
        return closing[-1] if closing else None
