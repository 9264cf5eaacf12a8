"""The whole job on bundled real data, as one story that fits a screen."""

import json
import textwrap
from pathlib import Path

import click

import monitor
from monitor.cli import terminal
from monitor.cli.commands.run import BUNDLED
from monitor.cli.paths import ShellPath
from monitor.errors import PathsurgeError

# Marks a folder as the demo's own, to be written over next time.
MARKER = ".pathsurge-demo"
DATA = BUNDLED / "electric_cars.csv"
# The series that the story follows, and the last year that is known when it begins.
HERO = "India"
FIRST_YEAR = 2020
# The data have no capacity, so the story supposes one.
CAPACITY = 150_000
CONFIG = f"""database = "demo.db"

[datasets.cars]
capacities = {{ {HERO} = {CAPACITY} }}
lead_years = 3

[channels.log]
kind = "file"
path = "alerts.jsonl"
series = ["{HERO}"]
min_probability = 0
"""
OPENING = f"""Electric cars sold in six countries (IEA, through Our World in Data).
Suppose that {HERO}'s chargers can take {CAPACITY:,} new cars a year. It is {FIRST_YEAR},
and the figures arrive a year at a time. These are the alerts on {HERO}:
"""
NEXT = """
Open {report} in a browser, or try:
  pathsurge serve --config {config}
  pathsurge explain india --db {database}
  pathsurge analyze YOUR_FILE.xlsx --rule sustained"""


@click.command()
@click.option(
    "--output",
    "-o",
    "folder",
    type=ShellPath(file_okay=False, path_type=Path),
    default="pathsurge-demo",
    show_default=True,
    help="The folder for its database and report.",
)
def demo(folder: Path) -> None:
    """Follow a real take-off, year by year."""
    config = folder / "pathsurge.toml"
    report = folder / "report.html"
    _prepare_folder(folder, [config, report, folder / "alerts.jsonl", folder / "demo.db"])
    config.write_text(CONFIG, encoding="utf-8")
    # The database is named, or PATHSURGE_DB would lead the demo into a user's own.
    database = folder / "demo.db"
    watch = monitor.Monitor(database, config=config)

    click.echo(OPENING)
    _ingest_year_by_year(watch)
    _show_alerts(folder / "alerts.jsonl")
    _show_verdict(database, config)
    monitor.write_report(db=database, config=config, output=report, title="Electric cars sold")
    click.echo(NEXT.format(config=config, database=database, report=report))


def _prepare_folder(folder: Path, files: list[Path]) -> None:
    """Make the demo's folder, or delete the files of an earlier demo. Refuse to write over a user's files."""
    marker = folder / MARKER
    if not marker.exists() and any(path.exists() for path in files):
        raise PathsurgeError(f"{folder} holds files that the demo did not make; give another folder with --output")
    folder.mkdir(parents=True, exist_ok=True)
    marker.touch()
    for path in files:
        for suffix in ("", "-wal", "-shm"):  # SQLite keeps two more files beside a database
            Path(f"{path}{suffix}").unlink(missing_ok=True)


def _ingest_year_by_year(watch: "monitor.Monitor") -> None:
    """Store the history up to the story's first year, and then each later year as a release of its own."""
    data = monitor.read(DATA)
    for year in range(FIRST_YEAR, data["period"].max() + 1):
        watch.ingest(data[data["period"] <= year], dataset="cars", rule="sustained")


def _show_alerts(log: Path) -> None:
    """Print the alerts that the demo's channel was sent, a row each."""
    rows = []
    for line in log.read_text(encoding="utf-8").splitlines():
        data = json.loads(line)["data"]
        figures = data["summary"].partition("; ")[2]
        headline = data["title"].partition(": ")[0]
        rows.append(
            {"year": data["latest_period"], "sold": data["latest_value"], "alert": headline, "figures": figures}
        )
    terminal.print_table(terminal.parse_headings("year sold alert figures"), rows)


def _show_verdict(database: Path, config: Path) -> None:
    """Say what to expect of the story's series, and what the paper's rule makes of it."""
    boom = monitor.explain(series=HERO, db=database, config=config)
    geometric = monitor.explain(series=HERO, db=database, config=config, rule="paper")
    is_geometric = geometric.status["state"] == "confirmed"
    verdict = "confirms it too" if is_geometric else f"does not confirm it: {geometric.status['why']}"
    for paragraph in (
        boom.forecast,
        "Those alerts come from the sustained rule, which watches for booms. The rule of Perles Ribes (2026) asks for "
        f"ever larger gains at a steady rate, and {verdict}.",
    ):
        click.echo("\n" + textwrap.fill(paragraph or "", terminal.PLAIN_WIDTH - 1))
