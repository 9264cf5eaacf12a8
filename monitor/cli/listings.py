"""How episodes and events are listed, by whichever command."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from monitor.cli import terminal
from monitor.cli.output import Output
from monitor.method.rules import RULES
from monitor.results.plain_rows import rows_of
from monitor.results.rows import Row

if TYPE_CHECKING:
    from monitor.ingest.receipt import Receipt

CLASS_NONE = "class measures intensification, so steady geometric growth passes the gate with class None"
NO_EPISODES = "No episodes: no series had a window that counts under this rule."
EVENT_HEADINGS = "period series kind start probability:chance cause why"
# How many of the events that a write raised are listed for people.
SHOWN_AFTER_INGEST = 10
CHANGES_SHOWN = 20


def episode_headings(columns: Collection[str]) -> str:
    """Return the headings for episodes with these columns. For booms, the gate's verdict is "path-explosive"."""
    gate = "path_explosive:path-explosive" if "path_explosive" in columns else "passed"
    return f"series start end status {gate} growth type class why"


def episode_order(episode: Row) -> tuple[Any, ...]:
    """Return a sort key that puts booms and episodes that passed first, then those still open, then the latest."""
    is_boom = "windows" in episode and RULES[episode["windows"]].confirms_booms
    is_take_off = episode["passed"] or is_boom
    return (not is_take_off, episode["status"] != "ongoing", _latest_period_first(episode["end"]))


def event_order(event: Row) -> list[int]:
    """Return a sort key that puts the latest period first, and within it the event that was stored last."""
    return [*_latest_period_first(event["period"]), -(event["id"] or 0)]


def _latest_period_first(period: str) -> list[int]:
    """Return a key that sorts periods' labels backwards. Text cannot be negated, but its code points can."""
    return [-ord(character) for character in period.zfill(4)]


def show_events(receipt: "Receipt", output: Output, most: int = SHOWN_AFTER_INGEST) -> None:
    """List the events that a write raised, and print its notes. People see only the latest `most`."""
    table = receipt.event_table(most if output.for_people else None)
    if table.rows or not output.for_people:
        footer = []
        if receipt.event_count > most:
            footer.append(f"These are the latest {most}; `pathsurge events` has them all.")
        output.show(table, EVENT_HEADINGS, empty="No events.", order=event_order, footer=footer)
    terminal.show_notes(receipt.notes)


def show_changes(receipt: "Receipt") -> None:
    """List the first values that a write changes, with those that were stored ahead of the new ones."""
    if not receipt.changed:
        return
    changes = receipt.changes
    ordered = changes.sort_values("previous", key=lambda previous: previous.isna(), kind="stable")
    rows = list(rows_of(ordered.head(CHANGES_SHOWN)))
    terminal.print_table(terminal.titled_by_name(changes.columns), rows)
    left_out = len(changes) - len(rows)
    terminal.say(f"… and {left_out:,} more changes." if left_out else "")
