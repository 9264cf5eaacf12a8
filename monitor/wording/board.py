"""What is said of a board as a whole."""

from monitor.method.states import Momentum, State
from monitor.results.board import Counts
from monitor.wording.sentences import WATCH_FOR_BOOMS

WORDS_OF_CONFIRMED = {Momentum.GROWING: "taking off", Momentum.STALLED: "stalled", Momentum.FALLING: "falling"}


def tally(counts: Counts) -> str:
    """Count the series in each state, and the quiet ones that are in a boom."""
    confirmed, warnings, quiet = (f"{counts.of_state[state]:,} {state.words}" for state in State)
    if counts.of_state[State.CONFIRMED]:
        confirmed += f" ({by_momentum(counts)})"
    if cooled := counts.of_state[State.EARLY_WARNING] - counts.warned:
        warnings += f" ({cooled:,} no longer growing)"
    parts = [confirmed, warnings, quiet]
    if counts.not_judged:
        parts.append(f"{counts.not_judged:,} not judged")
    if counts.stopped:
        parts.append(f"{counts.stopped:,} stopped")
    said = ", ".join(parts) + "."
    if counts.booming:
        said += f" {counts.booming:,} of the quiet {_is(counts.booming)} in a boom now; {WATCH_FOR_BOOMS}."
    return said


def by_momentum(counts: Counts) -> str:
    """Count the confirmed series apart, as in `3 taking off, 2 stalled, 1 falling`."""
    shown = [momentum for momentum in Momentum if counts.of_momentum[momentum] or momentum == Momentum.GROWING]
    return ", ".join(f"{counts.of_momentum[momentum]:,} {WORDS_OF_CONFIRMED[momentum]}" for momentum in shown)


def past_their_boom(counts: Counts) -> str:
    """Say how many confirmed series have stalled or are falling, and how many others have cooled, if any have."""
    stalled, falling = counts.of_momentum[Momentum.STALLED], counts.of_momentum[Momentum.FALLING]
    parts = [f"After taking off, {stalled_and_falling(stalled, falling)}."] if stalled or falling else []
    if counts.cooled:
        parts.append(f"{counts.cooled:,} that had not been confirmed {_has(counts.cooled)} stopped growing.")
    return " ".join(parts)


def stalled_and_falling(stalled: int, falling: int) -> str:
    """Count both, as far as there are any, as in `2 have stalled and 1 is falling`."""
    clauses = [f"{stalled:,} {_has(stalled)} stalled"] if stalled else []
    clauses += [f"{falling:,} {_is(falling)} falling"] if falling else []
    return " and ".join(clauses)


def stopped(counts: Counts) -> str:
    """Say how many series are left out of the other counts, if any are."""
    if not counts.stopped:
        return ""
    return f"{counts.stopped:,} whose data have stopped {_is(counts.stopped)} not counted in any state."


def not_judged(counts: Counts) -> str:
    """Say how many series are too short to judge, are rates of change or only divide others, if any do."""
    short = counts.not_judged - counts.rates - counts.divisors
    parts = [f"{short:,} {_is(short)} too short to judge."] if short else []
    if counts.rates:
        what = "is a rate of change, and is" if counts.rates == 1 else "are rates of change, and are"
        parts.append(f"{counts.rates:,} {what} not judged.")
    if counts.divisors:
        parts.append(f"{counts.divisors:,} {_is(counts.divisors)} only there to derive others from.")
    return " ".join(parts)


def held(count: int) -> str:
    """Say of how many series newer data are held back, if of any."""
    return f"Newer data for {count:,} series are held back, and wait for a decision." if count else ""


def _is(count: int) -> str:
    return "is" if count == 1 else "are"


def _has(count: int) -> str:
    return "has" if count == 1 else "have"
