"""Saying that a take-off is none in other terms, such as in real prices."""

from typing import NamedTuple

from monitor.method.rules import RULES
from monitor.method.states import State
from monitor.results.rows import StatusRow


class Twin(NamedTuple):
    """How a series that is taking off stands in one derived dataset."""

    status: StatusRow
    is_up_to_date: bool  # whether it reaches the take-off's latest period
    since: str | None  # its first period within the take-off
    until: str | None
    growth: float | None  # a year, between the two


def sentence(twin: Twin, is_confirmed: bool) -> str | None:
    """Say how a twin falls short of its series' warning or confirmation, if it does."""
    status = twin.status
    terms = status["terms"] or ""
    opening = terms[:1].upper() + terms[1:]
    source = f"(dataset '{status['dataset']}')"
    if not twin.is_up_to_date:
        return f"{opening} it is known only up to {status['period'] or 'an unfinished year'} {source}."
    if status["state"] == State.CONFIRMED or status["boom_start"]:
        return None
    if status["state"] == State.EARLY_WARNING:
        verdict = "it is only an early warning" if is_confirmed else None
    elif is_confirmed and RULES[status["windows"]].confirms_booms:
        verdict = "there is no boom"
    else:
        verdict = "it is not taking off"

    if verdict is None:
        return None
    if twin.growth is None:
        return f"{opening} {verdict} {source}."
    change = f"{'grew' if twin.growth >= 0 else 'fell'} {abs(twin.growth):.1%} a year"
    return f"{opening} {verdict}: from {twin.since} to {twin.until} it {change} {source}."
