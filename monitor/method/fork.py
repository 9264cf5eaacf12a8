"""Scan two versions of the same series. Most revisions are of the last years, so the rest is scanned just once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.method.detector import present_phases
from monitor.method.findings import Events
from monitor.method.scan import Scan, scan
from monitor.method.settings import Settings
from monitor.series.arrays import Array
from monitor.series.comparing.changes import between
from monitor.series.panel import Panel
from monitor.series.periods import FOREVER, NEVER, month_range


class Fork(NamedTuple):
    """The scans of two versions, from the first period in which each series differs. Only `new` lists episodes."""

    old: Scan
    new: Scan
    shared: Panel  # the observations before that period
    settings: Settings  # of the new version
    settled_before: Array  # an episode that starts earlier is the same in both versions, and is not listed

    def shared_events(self, chosen: Array) -> Events:
        """Find the events that came before the versions parted, for the series under this mask."""
        rows = np.flatnonzero(chosen)
        events = scan(self.shared.take(rows), self.settings, episodes=False).events
        return replace(events, row=rows[events.row])


def fork(old: Panel, new: Panel, settings: Settings) -> Fork:
    """Scan two versions under the same settings."""
    are_alike = (old.frequency == new.frequency) & (old.are_unjudged == new.are_unjudged)
    if not are_alike.all():
        return apart(old, settings, new, settings)

    first_change = np.full(len(new), FOREVER)
    changes = between(old, new, month_range())
    np.minimum.at(first_change, changes.row, changes.period)
    is_shared = new.periods < np.repeat(first_change, new.counts)
    shared = new.where(is_shared)
    old_rest = old.where(old.periods >= np.repeat(first_change, old.counts))

    state = scan(shared, settings, judging=False, episodes=False).state
    every_row = np.arange(len(state))
    state.phase[:] = present_phases(state, every_row, settings)
    # Each version steps on in its own copy of the state.
    before = scan(old_rest, settings, state[every_row], episodes=False)
    after = scan(new.where(~is_shared), settings, state[every_row])
    return Fork(before, after, shared, settings, settled_before=state.earliest)


def apart(old: Panel, old_settings: Settings, new: Panel, settings: Settings) -> Fork:
    """Scan each of two versions from its beginning, under its own settings."""
    nothing = new.where(np.zeros(len(new.values), dtype=bool))
    before = scan(old, old_settings, episodes=False)
    return Fork(before, scan(new, settings), nothing, settings, settled_before=np.full(len(new), NEVER))
