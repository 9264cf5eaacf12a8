"""Which of an ingest's events are news, and the outbox entries for them."""

from dataclasses import replace

import numpy as np

from alerts import routing
from alerts.routing import Notice
from monitor.analysis.one_series import forecasts
from monitor.method.findings import Standings, span_of
from monitor.method.standing import annual_values
from monitor.notices.audience import Audience
from monitor.series.arrays import Array, run_ends
from monitor.series.periods import months
from monitor.store.logged_events import LoggedEvents
from monitor.store.state_records import StateRecords
from monitor.wording.alerts import worded
from monitor.wording.figures import defined
from storage import times


def announce(
    records: StateRecords, events: LoggedEvents, was: Standings, known: Array, audience: Audience
) -> tuple[int, list[str]]:
    """Queue the alerts. Returns how many, and a note on what is live but too old to announce."""
    if not audience.filters:
        return 0, []
    now, oldest = records.standings, times.now().year - audience.stale_after_years
    fresh, live, stepped = now.period // now.frequency >= oldest, now.state != "quiet", now.period > was.period
    events, latest = replace(events, period=events.occurred), now.period[events.row]
    # The event that led to a series' present state, if that is live.
    final = run_ends(events.row) & live[events.row] & (events.state == now.state[events.row])
    # Such an event's own figures may be old by now; the series is then told of as it stands.
    restated = (events.cause == "backfill") | (final & (events.kind == "early_warning") & (events.period < latest))

    # A series that catches up on many years at once makes news only of the last few, and of its present state.
    recent = events.period > latest - audience.stale_after_years * events.frequency
    news = np.where(events.cause == "observation", recent | final, fresh[events.row] & (events.period >= latest))
    # A warning that came and went within this one ingest is of no use to anyone.
    passing = (events.kind == "early_warning") & (np.roll(events.kind, -1) == "lapsed") & ~run_ends(events.row)
    told = ~(restated | passing | np.roll(passing, 1))
    notices = [
        replace(notice, news=bool(own)) for notice, own in zip(_notices(records, events[told]), news[told], strict=True)
    ]

    # Live series that are told of for the first time, and warnings that have become likelier.
    first, current = np.isin(np.arange(len(now)), events.row[restated]), fresh | (known & stepped)
    just_warned = np.isin(np.arange(len(now)), events.row[final & (events.kind == "early_warning")])
    risen = (now.state == "early_warning") & ~just_warned & ~(now.probability <= was.probability)
    causes = np.select([~known, stepped], ["backfill", "observation"], "revision")
    standing = _as_events(records, causes, events[final])[live & current & (first | risen)]
    for notice, row in zip(_notices(records, standing), standing.row, strict=True):
        notices.append(replace(notice, risen_from=None if first[row] else defined(was.probability[row])))
    stale = int((live & ~current & ~known).sum())
    notes = [f"no alert for {stale:,} live series whose data stop before {oldest}"] if stale else []
    return routing.enqueue(records.series.connection, notices, audience.filters), notes


def _as_events(records: StateRecords, causes: Array, behind: LoggedEvents) -> LoggedEvents:
    """Each series' present state as if it were an event, with the log entry of the event `behind` it, if any."""
    now, entries = records.standings, {}
    for name in ("id", "ingest_id", "concurrent", "concurrent_count"):
        entries[name] = np.full(len(now), None)
        entries[name][behind.row] = getattr(behind, name).tolist()
    own = {"row": np.arange(len(now)), "kind": now.state, "cause": causes, "series_id": records.series.ids}
    return LoggedEvents(**span_of(now), **own, **entries, occurred=now.period)


def _notices(records: StateRecords, events: LoggedEvents) -> list[Notice]:
    own = records[events.row]
    series, state = own.series, own.state()
    # A forecast is of the series as it stands now, so an event of an earlier year has none.
    present = (events.period == state.last) & (events.state != "quiet")
    ahead = zip(
        forecasts.sentences(annual_values(state), state.last), own.standings.chance_half_again.tolist(), strict=True
    )
    extents = map(
        months,
        events.start.tolist(),
        np.where(events.state == "quiet", events.end, events.period).tolist(),
        events.frequency.tolist(),
    )
    rows, notices = events.rows(series.names(), series.settings, series.dataset.name), []
    for row, series_id, is_present, (forecast, chance), extent in zip(
        rows, series.ids, present, ahead, extents, strict=True
    ):
        data = {name: value for name, value in row.items() if name not in ("id", "ingest", "recorded_at", "vintage")}
        data |= {"event_id": row["id"], "forecast": forecast if is_present else None}
        data |= {"chance_half_again": defined(chance) if is_present else None}
        notices.append(Notice(f"series {series_id}", worded(data), extent))
    return notices
