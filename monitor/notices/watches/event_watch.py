"""Alerts on the events that an ingest has just raised. What simply stands is left to `state_watch`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from alerts.filters import Filters
from alerts.history import History
from alerts.routing import Notice
from monitor.ingest.judging.outcome import Outcome
from monitor.method.findings import Statuses
from monitor.method.states import State, are_live
from monitor.notices import series_notices
from monitor.notices.audience import Audience
from monitor.notices.surroundings import Surroundings
from monitor.series.arrays import Array, run_ends, run_starts
from monitor.series.unended import first_unended
from monitor.store.logged_events import LoggedEvents
from storage import times


@dataclass
class EventWatch:
    """The watch on the events of one release."""

    outcome: Outcome
    chosen: Array  # a mask of the outcome's series, whose events are to be told
    audience: Audience
    surroundings: Surroundings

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

        told = ~_is_overtaken(events, statuses) & ~_closes_a_passing_warning(events)
        notices = series_notices.of_events(records, events[told], self.surroundings)
        is_news = self._is_news(events, statuses)[told].tolist()
        came_and_went = _ends_a_passing_confirmation(events)[told].tolist()
        for notice, news, whole_story in zip(notices, is_news, came_and_went, strict=True):
            yield replace(notice, is_news=news, stands_in_for="confirmed" if whole_story else None)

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
    still_stands: Array = are_live(events.state) & (events.state == statuses.state[events.row])
    return run_ends(events.row) & still_stands


def _is_overtaken(events: LoggedEvents, statuses: Statuses) -> Array:
    """Mark the warnings and confirmations that are over, or have newer figures, with which `state_watch` tells them."""
    is_as_it_stands = _led_to_present_state(events, statuses) & (events.period == statuses.period[events.row])
    overtaken: Array = are_live(events.state) & ~is_as_it_stands
    return overtaken


def _closes_a_passing_warning(events: LoggedEvents) -> Array:
    """Mark the lapse of each warning that came and went within this one ingest, and so is of no use to anyone."""
    return _follows(events, "lapsed", state=State.EARLY_WARNING)


def _ends_a_passing_confirmation(events: LoggedEvents) -> Array:
    """Mark the end of each take-off that came and went within this one ingest. It is told once, in the past tense."""
    return _follows(events, "ended", state=State.CONFIRMED)


def _follows(events: LoggedEvents, kind: str, state: State) -> Array:
    """Mark the events of this kind that come straight after one which left their series in this state."""
    follows: Array = (events.kind == kind) & (np.roll(events.state, 1) == state) & ~run_starts(events.row)
    return follows
