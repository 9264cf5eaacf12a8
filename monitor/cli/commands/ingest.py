"""The command that stores a release."""

from typing import TYPE_CHECKING, Any

import click

from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.cli.listings import SHOWN_AFTER_INGEST, show_changes, show_events
from monitor.cli.options import monitor_of
from monitor.cli.output import Output
from monitor.errors import PathsurgeError
from monitor.text import some_of
from monitor.wording import sentences

if TYPE_CHECKING:
    from monitor import Monitor
    from monitor.ingest.receipt import Receipt

# A dry run stores nothing to look up afterwards, so it lists more of its events.
DRY_RUN_EVENTS = 50


@click.command(cls=Command)
@options.files(required=True)
@click.option("--dataset", metavar="NAME", default="default", show_default=True, help="The dataset to add to.")
@click.option("--separately", is_flag=True, help="Add each file to a dataset of its own, named after it.")
@click.option("--vintage", metavar="DATE", help="When these data were released, if not today.")
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the files' series no longer have.")
@click.option("--afresh", is_flag=True, help="Do not read the files as their last release was read.")
@click.option("--dry-run", is_flag=True, help="Print the changes and events, and store nothing.")
@options.together(options.database, options.result_format, options.choice, options.span)
@options.together(options.describing, options.terms, options.method, options.reading)
def ingest(files: options.Files, separately: bool, **params: Any) -> None:
    """Store new and revised values, and raise their events."""
    output = Output.taken_from(params)
    watch = monitor_of(params)
    if separately:
        _ingest_separately(watch, files, output, params)
    else:
        _report(watch.ingest(files, **options.keywords(params)), output, params["dry_run"])


def _ingest_separately(watch: "Monitor", files: options.Files, output: Output, params: dict[str, Any]) -> None:
    """Ingest each file into its own dataset, with a line on each. One that fails does not stop the others."""
    from monitor.reading.naming.names import from_file_name

    if params["dataset"] != "default" or not output.for_people:
        raise click.UsageError("--separately names the datasets and lists no events; leave out --dataset and --format")
    failures = []
    for file in files:
        keywords: dict[str, Any] = {**options.keywords(params), "dataset": from_file_name(file)}
        try:
            receipt = watch.ingest(file, **keywords)
        except PathsurgeError as error:
            failures.append(str(error))
            continue
        terminal.say(_summary(receipt, params["dry_run"]))
        terminal.show_notes(receipt.notes)
        if receipt.held:
            failures.append(f"{file}: {sentences.held(receipt.held)}")
    if failures:
        raise PathsurgeError(some_of(failures))


def _summary(receipt: "Receipt", dry_run: bool) -> str:
    summary = f"{receipt.dataset}: {receipt}"
    return f"Dry run, nothing stored. {summary}" if dry_run else summary


def _report(receipt: "Receipt", output: Output, dry_run: bool) -> None:
    """Say what one ingest did, and fail if it held anything back."""
    summary = _summary(receipt, dry_run)
    if output.for_people:
        terminal.say(summary)
        if dry_run:
            show_changes(receipt)
    else:
        terminal.note(summary)
    show_events(receipt, output, most=DRY_RUN_EVENTS if dry_run else SHOWN_AFTER_INGEST)
    if receipt.held:
        raise PathsurgeError(sentences.held(receipt.held))
