"""The whole job on bundled real data."""

from pathlib import Path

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
    database, page = folder / "demo.db", folder / "report.html"
    if not (folder / MARKER).exists() and (database.exists() or page.exists()):
        raise PathsurgeError(f"{folder} holds files that the demo did not make; give another folder with --output")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARKER).touch()
    for suffix in ("", "-wal", "-shm"):
        Path(f"{database}{suffix}").unlink(missing_ok=True)

    data, watch = monitor.read(BUNDLED / "example.csv"), monitor.Monitor(database)
    terminal.say(f"Feeding {data['series'].nunique()} real series into {database}, a year at a time.")
    out = terminal.console()
    for year, values in data.groupby("period"):
        for event in watch.ingest(values).event_table().rows:
            kind = terminal.shown("kind", event["kind"])
            detail = {
                "early warning": f"{terminal.shown('probability', event['probability'])} chance to confirm",
                "confirmed": f"{event['annual_growth']:.1%} a year since {event['start']}",
            }
            out.print(
                f"{year}  {kind:13}  {event['series']:24}  {detail.get(kind, '')}".rstrip(),
                style=terminal.STYLES.get(kind, "dim"),
            )
    out.print("\nThe same data in retrospect", style="bold")
    Output("table", None).show(
        watch.analyze(),
        listings.episode_headings(()),
        listings.NO_EPISODES,
        listings.episode_order,
        footer=[f"Note: {listings.CLASS_NONE}."],
    )
    out.print("\nThe booms in them, by --windows sustained", style="bold")
    booms = watch.analyze(windows="sustained")
    Output("table", None).show(
        booms,
        "series start end status growth path_explosive:path-explosive",
        "",
        listings.episode_order,
        footer=[WHICH_RULE],
    )
    monitor.write_report(db=database, output=page, title="Take-offs in a dozen real series")
    click.echo(NEXT.format(db=database, report=page))
