"""Which of an ingest's events are news."""

from dataclasses import replace

import numpy as np

from alerts import routing
from monitor.ingest.judging.outcome import Outcome
from monitor.notices import series_notices
from monitor.notices.audience import Audience
from monitor.series.arrays import Array, run_ends
from monitor.series.unended import first_unended
from storage import times


def announce(outcome: Outcome, chosen: Array, audience: Audience) -> int:
    """Queue the alerts on the series under this mask. What simply stands is left to `state_watch`."""
    today, events = times.now().date(), outcome.events
    records = outcome.records.without_future_values(today)
    now, ended = records.statuses, events.occurred < first_unended(events.frequency, today)
    # What a revision does to a series with forecasts is dated among them, and so is left to `state_watch` too.
    events = events[chosen[events.row] & (events.cause != "backfill") & ended]
    events, latest = replace(events, period=events.occurred), now.period[events.row]
    # The event that led to a series' present state, if that is live.
    final = run_ends(events.row) & (events.state != "quiet") & (events.state == now.state[events.row])
    outdated = final & (events.kind == "early_warning") & (events.period < latest)
    # A series that catches up on many years at once makes news only of the last few, and of its present state.
    recent = events.period > latest - audience.stale_after_years * events.frequency
    fresh = latest // events.frequency >= audience.oldest_news
    news = np.where(events.cause == "observation", recent | final, fresh & (events.period >= latest))
    # A warning that came and went within this one ingest is of no use to anyone.
    passing = (events.kind == "early_warning") & (np.roll(events.kind, -1) == "lapsed") & ~run_ends(events.row)
    told = ~(outdated | passing | np.roll(passing, 1))
    notices = zip(series_notices.of_events(records, events[told]), news[told].tolist(), strict=True)
    return routing.enqueue(
        records.series.connection, [replace(each, news=own) for each, own in notices], audience.filters
    )
