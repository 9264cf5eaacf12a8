"""The command that stores a release."""

from typing import TYPE_CHECKING, Any

import click

from monitor.cli import options, terminal
from monitor.cli.listings import SHOWN_AFTER_INGEST, show_events
from monitor.cli.options import monitor_of
from monitor.cli.output import Output, rows_of
from monitor.errors import PathsurgeError
from monitor.wording import sentences

if TYPE_CHECKING:
    import pandas as pd

# A dry run stores nothing to look up afterwards, so it lists its changes, and more of its events.
DRY_RUN_CHANGES = 20
DRY_RUN_EVENTS = 50


@click.command()
@options.files(required=True)
@click.option("--dataset", metavar="NAME", default="default", show_default=True, help="The dataset to add to.")
@click.option("--vintage", metavar="DATE", help="When these data were released, if not today.")
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the files' series no longer have.")
@click.option("--dry-run", is_flag=True, help="Print the changes and events, and store nothing.")
@options.together(options.database, options.result_format, options.choice, options.span)
@options.together(options.terms, options.method, options.reading)
def ingest(files: options.Files, **params: Any) -> None:
    """Store new and revised values, and raise their events."""
    output = Output.taken_from(params)
    receipt = monitor_of(params).ingest(files, **options.keywords(params))
    dry_run = params["dry_run"]

    summary = f"{receipt.dataset}: {receipt}"
    if dry_run:
        summary = f"Dry run, nothing stored. {summary}"
    if output.for_people:
        terminal.say(summary)
        if dry_run and receipt.changed:
            _show_changes(receipt.changes)
    else:
        terminal.note(summary)
    show_events(receipt, output, most=DRY_RUN_EVENTS if dry_run else SHOWN_AFTER_INGEST)
    if receipt.held:
        raise PathsurgeError(sentences.held(receipt.held))


def _show_changes(changes: "pd.DataFrame") -> None:
    """List the first changes, with those to stored values ahead of the new values."""
    ordered = changes.sort_values("previous", key=lambda previous: previous.isna(), kind="stable")
    rows = list(rows_of(ordered.head(DRY_RUN_CHANGES)))
    terminal.print_table(terminal.titled_by_name(changes.columns), rows)
    left_out = len(changes) - len(rows)
    terminal.say(f"… and {left_out:,} more changes." if left_out else "")
