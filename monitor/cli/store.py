"""Commands that add to the database and ask where things stand."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

import monitor
from alerts.message import FOLLOW_UPS, OPENING
from monitor.analysis.rows import Row, Table, urgency
from monitor.cli import analyses, options, terminal
from monitor.cli.output import Output, rows_of
from monitor.method.wording import WATCH_FOR_BOOMS, provisional
from monitor.service.locations import config_path, database_of

if TYPE_CHECKING:
    from monitor.service.receipt import Receipt

EVENT_HEADINGS = "period series kind start probability:chance cause why"
SHOWN_AFTER_INGEST = 10


def monitor_of(given: dict[str, Any]) -> "monitor.Monitor":
    """The commands find the config by themselves; Python callers name it."""
    return monitor.Monitor(given.pop("db"), config=config_path(given.pop("config")))


def latest_first(row: Row) -> list[int]:
    return [-ord(char) for char in row["period"].zfill(4)] + [-(row["id"] or 0)]


def show_events(receipt: "Receipt", output: Output, most: int = SHOWN_AFTER_INGEST) -> None:
    table = receipt.event_table(most if output.for_people else None)
    if table.rows or not output.for_people:
        more = [f"These are the latest {most}; `pathsurge events` has them all."] * (receipt.event_count > most)
        output.show(table, EVENT_HEADINGS, "No events.", latest_first, footer=more)
    for note in receipt.notes:
        terminal.note(f"Note: {note}")


@click.command()
@options.files(required=True)
@click.option("--dataset", metavar="NAME", default="default", show_default=True, help="The dataset to add to.")
@click.option("--vintage", metavar="DATE", help="When these data were released, if not today.")
@click.option("--replace", is_flag=True, help="Withdraw stored periods that the files' series no longer have.")
@click.option("--dry-run", is_flag=True, help="Print the changes and events, and store nothing.")
@options.together(
    options.database, options.result_format, options.series, options.span, options.method, options.reading
)
def ingest(files: analyses.Files, **given: Any) -> None:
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


@click.command()
@options.together(options.result, options.series, options.database, options.dataset, options.as_of)
def status(**given: Any) -> None:
    """Show where each series stands, and why."""
    from monitor.service import queries

    with database_of(given).reading() as connection:
        if given["as_of"]:
            from monitor.service import archive

            table = archive.status(connection, given["dataset"], given["series"], given["as_of"])
        else:
            table = queries.status(connection, given["dataset"], given["series"])
    counts = Counter(row["state"] for row in table.rows)
    summary = (
        f"{counts['confirmed']:,} confirmed, {counts['early_warning']:,} in early warning, {counts['quiet']:,} quiet."
    )
    output, booming = Output.taken_from(given), [row for row in table.rows if row["hint"]]
    for row in table.rows if output.for_people else ():
        row["why"] = ". ".join(filter(None, [row["hint"] or row["why"], provisional(row)]))
    if booming:
        summary += (
            f" {len(booming):,} of the quiet {'is' if len(booming) == 1 else 'are'} in a boom now; {WATCH_FOR_BOOMS}."
        )
    output.show(
        table,
        "series period state start probability:chance chance_half_again:+50%_in_5y why",
        "No series yet; add some with `pathsurge ingest FILE`.",
        urgency(table.rows),
        footer=[summary],
    )


@click.command()
@click.option("--kind", type=click.Choice([*OPENING, *FOLLOW_UPS]), multiple=True, help="Only events of this kind.")
@options.together(options.result, options.series, options.span, options.database, options.dataset)
def events(**given: Any) -> None:
    """List every change of state."""
    from monitor.service import queries

    with database_of(given).reading() as connection:
        table = queries.events(connection, *(given[name] for name in ("dataset", "series", "since", "until", "kind")))
    Output.taken_from(given).show(table, EVENT_HEADINGS, "No events: no series has changed its state.", latest_first)


@click.command()
@options.together(options.result, options.series, options.database, options.dataset)
def episodes(**given: Any) -> None:
    """List the stored episodes, with ids that survive revisions."""
    from monitor.service import queries

    with database_of(given).reading() as connection:
        table = queries.episodes(connection, given["dataset"], given["series"])
    Output.taken_from(given).show(
        table, analyses.episode_headings(table.columns), analyses.NO_EPISODES, analyses.episode_order
    )


@click.command()
@click.argument("series")
@options.together(options.result, options.database, options.dataset)
def history(series: str, **given: Any) -> None:
    """Show one series' revisions beside its events."""
    from monitor.service import archive

    output = Output.taken_from(given)
    with database_of(given).reading() as connection:
        table = archive.revisions(connection, given["dataset"], series)
    output.show(
        _by_release(table) if output.for_people else table, "vintage period change what", "No values.", most=None
    )


def _by_release(table: Table) -> Table:
    """Many changes of one kind in one release become one line; events stay as they are."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in table.rows:
        groups.setdefault((row["ingest"], row["change"]), []).append(row)
    rows = []
    for group in groups.values():
        for row in group:
            values = (f"{row[name]:.10g}" for name in ("previous", "value") if row[name] is not None)
            row["what"] = (
                f"{row['kind'].replace('_', ' ')} ({row['cause']}): {row['why']}" if row["kind"] else " → ".join(values)
            )
        if len(group) <= 5 or group[0]["kind"]:
            rows += group
            continue
        what = f"{len(group)} values"
        if group[0]["change"] == "revised":
            largest = max(group, key=lambda row: abs(row["value"] / (row["previous"] or 1) - 1))
            what += f"; most of all {largest['period']}, {largest['what']}"
        rows.append(group[0] | {"period": f"{group[0]['period']} to {group[-1]['period']}", "what": what})
    return Table(table.columns, rows)


@click.command()
@click.argument("series")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first.")
@click.option("--undo", is_flag=True, help="Watch a removed series again.")
@options.together(options.database, options.dataset)
def remove(series: str, yes: bool, undo: bool, **given: Any) -> None:
    """Stop watching a series; its history is kept."""
    from monitor.service import archive

    with database_of(given).reading() as connection:
        dataset, _, name = archive.find(connection, given["dataset"], series, removed=undo)
    if not (yes or undo):
        click.confirm(terminal.printable(f"Stop watching '{name}' in dataset '{dataset.name}'?"), abort=True, err=True)
    monitor_of(given).remove(name, dataset=dataset.name, undo=undo)
    terminal.say(
        f"'{name}' is watched again, and catches up at the next ingest."
        if undo
        else f"'{name}' is no longer watched; --undo brings it back."
    )
