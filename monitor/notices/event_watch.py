"""Alerts on the events that an ingest has just raised. What simply stands is left to `state_watch`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from alerts.filters import Filters
from alerts.history import History
from alerts.routing import Notice
from monitor.ingest.judging.outcome import Outcome
from monitor.method.findings import Statuses
from monitor.notices import series_notices
from monitor.notices.audience import Audience
from monitor.series.arrays import Array, run_ends
from monitor.series.unended import first_unended
from monitor.store.logged_events import LoggedEvents
from storage import times


@dataclass
class EventWatch:
    """The watch on the events of one release."""

    outcome: Outcome
    chosen: Array  # a mask of the outcome's series, whose events are to be told
    audience: Audience

    def notices(self, history: History, filters: Filters) -> Iterator[Notice]:
        """Give a notice of each event to every channel, since no channel can have heard of it yet."""
        today = times.now().date()
        records = self.outcome.records.without_future_values(today)
        statuses = records.statuses

        events = self.outcome.events
        # What a revision does to a series with future values is dated among them, and so is left to `state_watch`.
        period_has_ended = events.occurred < first_unended(events.frequency, today)
        events = events[self.chosen[events.row] & (events.cause != "backfill") & period_has_ended]
        events = replace(events, period=events.occurred)

        is_news = self._is_news(events, statuses)
        worth_telling = ~_is_outdated_warning(events, statuses) & ~_is_passing_warning(events)
        notices = series_notices.of_events(records, events[worth_telling])
        for notice, news in zip(notices, is_news[worth_telling].tolist(), strict=True):
            yield replace(notice, is_news=news)

    def _is_news(self, events: LoggedEvents, statuses: Statuses) -> Array:
        """Mark the events that matter even to a channel which has not heard of their span."""
        latest_period = statuses.period[events.row]
        # A series that catches up on many years at once makes news only of the last few, and of its present state.
        is_recent = events.period > latest_period - self.audience.stale_after_years * events.frequency
        observation_is_news = is_recent | _led_to_present_state(events, statuses)
        # A revision, or a change of settings, makes news only of the latest period of a series that goes on.
        goes_on = latest_period // events.frequency >= self.audience.oldest_news
        revision_is_news = goes_on & (events.period >= latest_period)
        return np.where(events.cause == "observation", observation_is_news, revision_is_news)


def _led_to_present_state(events: LoggedEvents, statuses: Statuses) -> Array:
    """Mark each series' last event, if it led to a warning or a confirmation that still stands."""
    still_stands: Array = (events.state != "quiet") & (events.state == statuses.state[events.row])
    return run_ends(events.row) & still_stands


def _is_outdated_warning(events: LoggedEvents, statuses: Statuses) -> Array:
    """Mark the warnings that still stand but have newer figures by now, with which `state_watch` tells them."""
    is_earlier_warning: Array = (events.kind == "early_warning") & (events.period < statuses.period[events.row])
    return is_earlier_warning & _led_to_present_state(events, statuses)


def _is_passing_warning(events: LoggedEvents) -> Array:
    """Mark both events of each warning that came and went within this one ingest, and so is of no use to anyone."""
    next_is_its_lapse = (np.roll(events.kind, -1) == "lapsed") & ~run_ends(events.row)
    warnings: Array = (events.kind == "early_warning") & next_is_its_lapse
    lapses = np.roll(warnings, 1)
    return warnings | lapses
