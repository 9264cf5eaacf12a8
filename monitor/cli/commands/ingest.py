"""`pathsurge ingest`."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.listings import SHOWN_AFTER_INGEST, show_events
from monitor.cli.options import monitor_of
from monitor.cli.output import Output, rows_of
from monitor.errors import PathsurgeError
from monitor.wording import sentences


@click.command()
@options.files(required=True)
@click.option("--dataset", metavar="NAME", default="default", show_default=True, help="The dataset to add to.")
@click.option("--vintage", metavar="DATE", help="When these data were released, if not today.")
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the files' series no longer have.")
@click.option("--dry-run", is_flag=True, help="Print the changes and events, and store nothing.")
@options.together(
    options.database, options.result_format, options.series, options.span, options.method, options.reading
)
def ingest(files: options.Files, **given: Any) -> None:
    """Store new and revised values, and raise their events."""
    output = Output.taken_from(given)
    receipt = monitor_of(given).ingest(files, **options.keywords(given))
    (terminal.say if output.for_people else terminal.note)(
        f"{'Dry run, nothing stored. ' * given['dry_run']}{receipt.dataset}: {receipt}"
    )
    if given["dry_run"] and output.for_people and receipt.changed:
        changes = receipt.changes.sort_values("previous", key=lambda column: column.isna(), kind="stable")
        terminal.table({name: name for name in changes.columns}, list(rows_of(changes.head(20))))
        terminal.say(f"… and {len(changes) - 20:,} more changes." * (len(changes) > 20))
    show_events(receipt, output, 50 if given["dry_run"] else SHOWN_AFTER_INGEST)
    if receipt.held:
        raise PathsurgeError(sentences.held(receipt.held))
