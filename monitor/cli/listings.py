"""How episodes and events are listed, by whichever command."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from monitor.cli import terminal
from monitor.cli.output import Output
from monitor.method.rules import RULES
from monitor.results.rows import Row

if TYPE_CHECKING:
    from monitor.ingest.receipt import Receipt

CLASS_NONE = "class measures intensification, so steady geometric growth passes the gate with class None"
NO_EPISODES = "No episodes: no series had a window that counts under this rule."


def episode_headings(columns: Collection[str]) -> str:
    gate = "path_explosive:path-explosive" if "path_explosive" in columns else "passed"
    return f"series start end status {gate} growth type class why"


def episode_order(row: Row) -> tuple[Any, ...]:
    """Booms and those that passed, then those still open, then the latest."""
    return (
        not (row["passed"] or ("windows" in row and RULES[row["windows"]].confirms_booms)),
        row["status"] != "ongoing",
        [-ord(char) for char in row["end"].zfill(4)],
    )


EVENT_HEADINGS = "period series kind start probability:chance cause why"
SHOWN_AFTER_INGEST = 10


def latest_first(row: Row) -> list[int]:
    return [-ord(char) for char in row["period"].zfill(4)] + [-(row["id"] or 0)]


def show_events(receipt: "Receipt", output: Output, most: int = SHOWN_AFTER_INGEST) -> None:
    table = receipt.event_table(most if output.for_people else None)
    if table.rows or not output.for_people:
        more = [f"These are the latest {most}; `pathsurge events` has them all."] * (receipt.event_count > most)
        output.show(table, EVENT_HEADINGS, "No events.", latest_first, footer=more)
    for note in receipt.notes:
        terminal.note(f"Note: {note}")
