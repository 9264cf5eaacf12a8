"""Finding the verdicts that a slight revision would turn round. Alerts on those are damped, and states never are."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.method.detector_state import STATE_NAMES
from monitor.method.growth import booms
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.notices.surroundings import Surroundings
from monitor.series.panel import Panel
from monitor.store import observations
from monitor.store.state_records import watched_steps

# A slight revision moves the growth of each recent year by this share of the pace: 1.5 points, at a pace of 10%.
SHARE_OF_PACE = 0.15
# It moves the tests of steadiness, which run from 0 to 1, by so much.
STEADINESS = 0.05


class CloseCall(NamedTuple):
    """The states that a series would be in if its latest years were a little stronger, or a little weaker."""

    stronger: State
    weaker: State

    def hides(self, believed: State, state: State) -> bool:
        """Say whether the move from the state that a channel believes to this one rests on next to nothing."""
        if state.rank < believed.rank:
            return self.weaker.rank > state.rank
        return state != believed and self.stronger.rank <= believed.rank


def among(surroundings: Surroundings, series_ids: Collection[int]) -> dict[int, CloseCall]:
    """Find which of these series are close calls. What the user has just undone is always told."""
    wanted = sorted(set(series_ids).difference(surroundings.undone_ids))
    if not wanted:
        return {}
    series = surroundings.catalog.with_ids(wanted)
    steps = watched_steps(series, observations.present(series))
    calls = map(CloseCall, _states(steps, series.settings, +1), _states(steps, series.settings, -1))
    return {series_id: call for series_id, call in zip(wanted, calls, strict=True) if call.stronger != call.weaker}


def _states(steps: Panel, settings: Settings, direction: int) -> list[State]:
    """Judge these series as if they were slightly revised, in their favour or against it."""
    tilt = direction * SHARE_OF_PACE * booms.step_pace(steps.frequency, settings)
    steps_in = np.maximum(steps.periods - (steps.last - booms.LONGEST)[steps.rows], 0)
    tilted = replace(steps, values=steps.values * np.exp(tilt[steps.rows] * steps_in))
    leeway = direction * STEADINESS
    gate, jump_share = np.clip([settings.gate - leeway, settings.jump_share + leeway], STEADINESS, 1).tolist()
    judged = scan(tilted, replace(settings, gate=gate, jump_share=jump_share, max_episodes=0), episodes=False)
    return list(STATE_NAMES[judged.state.phase])
