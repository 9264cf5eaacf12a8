"""Commands that ask the store where things stand."""

from collections import Counter
from typing import Any

import click

from alerts.message import FOLLOW_UPS, OPENING
from monitor.cli import listings, options
from monitor.cli.listings import EVENT_HEADINGS, latest_first
from monitor.cli.output import Output
from monitor.config.locations import database_of
from monitor.results.rows import STATUS_COLUMNS, Row, Table
from monitor.results.urgency import urgency
from monitor.wording.sentences import WATCH_FOR_BOOMS, held, provisional


@click.command()
@options.together(options.result, options.series, options.database, options.dataset, options.as_of)
def status(**given: Any) -> None:
    """Show where each series stands, and why."""
    from monitor.queries import present

    with database_of(given).reading() as connection:
        if given["as_of"]:
            from monitor.queries import past

            rows = past.status(connection, given["dataset"], given["series"], given["as_of"])
        else:
            rows = present.status(connection, given["dataset"], given["series"])
        waiting = (
            {}
            if given["as_of"]
            else {row["series"]: row["why"] for row in present.held_back(connection, given["dataset"]).rows}
        )
    counts = Counter("stale" if row["stale"] else row["state"] for row in rows)
    summary = (
        f"{counts['confirmed']:,} confirmed, {counts['early_warning']:,} in early warning, {counts['quiet']:,} quiet"
    ) + (f", {counts['stale']:,} stale." if counts["stale"] else ".")
    output, booming = Output.taken_from(given), [row for row in rows if row["hint"]]
    for row in rows if output.for_people else ():
        marks = [
            "Stale: the other series have gone on without it" * row["stale"],
            row["held"] and "Newer data are held",
        ]
        slump = f"It is {row['slump']}" if row["slump"] and row["slump"] not in row["why"] else None
        row["why"] = ". ".join(filter(None, [*marks, row["hint"] or row["why"], slump, provisional(row)]))
    if booming:
        summary += (
            f" {len(booming):,} of the quiet {'is' if len(booming) == 1 else 'are'} in a boom now; {WATCH_FOR_BOOMS}."
        )
    output.show(
        Table(STATUS_COLUMNS, rows, [held(waiting)] if waiting else []),
        "series period state start probability:chance chance_half_again:+50%_in_5y why",
        "No series yet; add some with `pathsurge ingest FILE`.",
        urgency(rows),
        footer=[summary],
    )


@click.command()
@click.option("--kind", type=click.Choice([*OPENING, *FOLLOW_UPS]), multiple=True, help="Only events of this kind.")
@options.together(options.result, options.series, options.span, options.database, options.dataset)
def events(**given: Any) -> None:
    """List every change of state."""
    from monitor.queries import present

    with database_of(given).reading() as connection:
        table = present.events(connection, *(given[name] for name in ("dataset", "series", "since", "until", "kind")))
    Output.taken_from(given).show(table, EVENT_HEADINGS, "No events: no series has changed its state.", latest_first)


@click.command()
@options.together(options.result, options.series, options.database, options.dataset)
def episodes(**given: Any) -> None:
    """List the stored episodes, with ids that survive revisions."""
    from monitor.queries import present

    with database_of(given).reading() as connection:
        table = present.episodes(connection, given["dataset"], given["series"])
    Output.taken_from(given).show(
        table, listings.episode_headings(table.columns), listings.NO_EPISODES, listings.episode_order
    )


@click.command()
@click.argument("series")
@options.together(options.result, options.database, options.dataset)
def history(series: str, **given: Any) -> None:
    """Show one series' revisions beside its events."""
    from monitor.queries import series_history

    output = Output.taken_from(given)
    with database_of(given).reading() as connection:
        table = series_history.revisions(connection, given["dataset"], series)
    output.show(
        _by_release(table) if output.for_people else table, "vintage period change what", "No values.", most=None
    )


def _by_release(table: Table) -> Table:
    """Many changes of one kind in one release become one line; events stay as they are."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in map(dict, table.rows):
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
