"""What is said of a board as a whole."""

from monitor.method.states import State
from monitor.results.board import Counts
from monitor.wording.sentences import WATCH_FOR_BOOMS


def tally(counts: Counts) -> str:
    """Count the series in each state, and the quiet ones that are in a boom."""
    parts = [f"{counts.of_state[state]:,} {state.words}" for state in State]
    if counts.not_judged:
        parts.append(f"{counts.not_judged:,} not judged")
    if counts.stopped:
        parts.append(f"{counts.stopped:,} stopped")
    said = ", ".join(parts) + "."
    if counts.booming:
        said += f" {counts.booming:,} of the quiet {_is(counts.booming)} in a boom now; {WATCH_FOR_BOOMS}."
    return said


def stopped(counts: Counts) -> str:
    """Say how many series are left out of the other counts, if any are."""
    if not counts.stopped:
        return ""
    return f"{counts.stopped:,} whose data have stopped {_is(counts.stopped)} not counted in any state."


def not_judged(counts: Counts) -> str:
    """Say how many series are too short to judge or are rates of change, if any are."""
    short = counts.not_judged - counts.rates
    parts = [f"{short:,} {_is(short)} too short to judge."] if short else []
    if counts.rates:
        what = "is a rate of change, and is" if counts.rates == 1 else "are rates of change, and are"
        parts.append(f"{counts.rates:,} {what} not judged.")
    return " ".join(parts)


def held(count: int) -> str:
    """Say of how many series newer data are held back, if of any."""
    return f"Newer data for {count:,} series are held back, and wait for a decision." if count else ""


def _is(count: int) -> str:
    return "is" if count == 1 else "are"
