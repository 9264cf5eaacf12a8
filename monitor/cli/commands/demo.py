"""The whole job on bundled real data."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import monitor
from monitor.cli import listings, terminal
from monitor.cli.commands.run import BUNDLED
from monitor.cli.output import Output
from monitor.errors import PathsurgeError

# Marks a folder as the demo's own, to be written over next time.
MARKER = ".pathsurge-demo"
WHICH_RULE = (
    "US airline miles grew 74-fold, but too unevenly for the paper's rule ever to confirm them. "
    "Use the paper's rule to ask whether growth is geometric, and --windows sustained to keep watch."
)
NEXT = """
Try next:
  pathsurge explain china --db {db}
  pathsurge forecast india --capacity 2e12 --db {db}
  pathsurge explain airline --windows sustained --db {db}
  pathsurge analyze YOUR_FILE.xlsx

Data: World Bank and Gapminder, the FAA, Tourism Research Australia and BP, through Rdatasets.
Open the report: {report}"""


@click.command()
@click.option(
    "--output",
    "-o",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="pathsurge-demo",
    show_default=True,
    help="The folder for its database and report.",
)
def demo(folder: Path) -> None:
    """Watch a dozen real series, year by year."""
    database = folder / "demo.db"
    report = folder / "report.html"
    _prepare_folder(folder, database, report)
    demo_monitor = _ingest_year_by_year(database)
    _show_retrospect(demo_monitor)
    monitor.write_report(db=database, output=report, title="Take-offs in a dozen real series")
    click.echo(NEXT.format(db=database, report=report))


def _prepare_folder(folder: Path, database: Path, report: Path) -> None:
    """Make the demo's folder, or delete the database of an earlier demo. Refuse to write over a user's files."""
    marker = folder / MARKER
    if not marker.exists() and (database.exists() or report.exists()):
        raise PathsurgeError(f"{folder} holds files that the demo did not make; give another folder with --output")
    folder.mkdir(parents=True, exist_ok=True)
    marker.touch()
    for suffix in ("", "-wal", "-shm"):  # SQLite keeps two more files beside a database
        Path(f"{database}{suffix}").unlink(missing_ok=True)


def _ingest_year_by_year(database: Path) -> "monitor.Monitor":
    """Feed the example data to a new monitor, print each event as it is raised, and return the monitor."""
    data = monitor.read(BUNDLED / "example.csv")
    demo_monitor = monitor.Monitor(database)
    terminal.say(f"Feeding {data['series'].nunique()} real series into {database}, a year at a time.")
    console = terminal.console()
    for year, values in data.groupby("period"):
        receipt = demo_monitor.ingest(values)
        for event in receipt.event_table().rows:
            kind = terminal.cell_text("kind", event["kind"])
            line = f"{year}  {kind:13}  {event['series']:24}  {_event_detail(event)}"
            console.print(line.rstrip(), style=terminal.STYLES.get(kind, "dim"))
    return demo_monitor


def _event_detail(event: Mapping[str, Any]) -> str:
    """Return a warning's chance or a confirmation's pace in words, and nothing for any other event."""
    if event["kind"] == "early_warning":
        return f"{terminal.cell_text('probability', event['probability'])} chance to confirm"
    if event["kind"] == "confirmed":
        return f"{event['annual_growth']:.1%} a year since {event['start']}"
    return ""


def _show_retrospect(demo_monitor: "monitor.Monitor") -> None:
    """List the episodes under the paper's rule, and then the booms."""
    console = terminal.console()
    console.print("\nThe same data in retrospect", style="bold")
    episodes = demo_monitor.analyze()
    Output().show(
        episodes,
        listings.episode_headings(episodes.columns),
        empty=listings.NO_EPISODES,
        order=listings.episode_order,
        footer=[f"Note: {listings.CLASS_NONE}."],
    )
    console.print("\nThe booms in them, by --windows sustained", style="bold")
    Output().show(
        demo_monitor.analyze(windows="sustained"),
        "series start end status growth path_explosive:path-explosive",
        order=listings.episode_order,
        footer=[WHICH_RULE],
    )
