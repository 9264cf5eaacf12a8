"""The states that a series can be in, and the detector's phases. Plain Python, so that `status` starts fast."""

import operator
from enum import StrEnum
from functools import reduce
from typing import Any


class _Word(StrEnum):
    """One of a few words that a user's table holds, and should show and save as the plain texts that they equal."""

    def __repr__(self) -> str:
        return repr(self.value)

    def __reduce_ex__(self, protocol: object) -> tuple[type[str], tuple[str]]:
        return str, (self.value,)


class State(_Word):
    """Where a series stands. It equals its name in the outputs, and the most urgent comes first."""

    CONFIRMED = "confirmed"
    EARLY_WARNING = "early_warning"
    QUIET = "quiet"

    @property
    def is_live(self) -> bool:
        """Whether a take-off stands, or a warning of one."""
        return self in _LIVE

    @property
    def rank(self) -> int:
        """Its place in the order of urgency, from 0."""
        return _RANKS[self]

    @property
    def heading(self) -> str:
        """Its name for people, such as "Early warning"."""
        return self.replace("_", " ").capitalize()

    @property
    def words(self) -> str:
        """The words that follow "it is"."""
        return "in early warning" if self == State.EARLY_WARNING else self.value


_LIVE = (State.CONFIRMED, State.EARLY_WARNING)
_RANKS = {state: rank for rank, state in enumerate(State)}


class Momentum(_Word):
    """Where a series is going by its newest evidence, whatever its state. It equals its name in the outputs."""

    GROWING = "growing"
    STALLED = "stalled"
    FALLING = "falling"


# A record has a momentum as an index into this.
MOMENTA = (None, *Momentum)
COOLED = (Momentum.STALLED, Momentum.FALLING)

# A phase is a state with the reason for a warning. It is an index into each of the next two.
QUIET, FORMING, UNSTABLE, CONFIRMED = range(4)
STATES = (State.QUIET, State.EARLY_WARNING, State.EARLY_WARNING, State.CONFIRMED)
REASONS = (None, "forming", "unstable", None)


def are_live(states: Any) -> Any:
    """Mark the live ones in a column of states, or say of one that was read as plain text whether it is live."""
    return reduce(operator.or_, (states == state for state in _LIVE))
