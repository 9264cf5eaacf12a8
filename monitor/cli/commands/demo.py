"""The whole job on bundled real data, as one story that fits a screen."""

import json
import os
import re
import textwrap
from pathlib import Path

import click

import monitor
from monitor.cli import terminal
from monitor.cli.help import Command
from monitor.cli.paths import ShellPath
from monitor.method.states import State

OPENING = """Electric cars sold in six countries (IEA, through Our World in Data).
Suppose that {hero}'s chargers can take {capacity:,} new cars a year. It is {year},
and the figures arrive a year at a time. These are the alerts on {hero}:
"""
NEXT = """
Open {report} in a browser, or try:
  {pathsurge} explain india --db {database}
  {pathsurge} serve --config {config}
The last one shows it all in a browser, where you can try your own files too."""


@click.command(cls=Command)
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
    from monitor.api.starting import CAPACITY, FIRST_YEAR, HERO

    monitor.demo(folder)
    config, report, database = (folder / name for name in ("pathsurge.toml", "report.html", "demo.db"))
    click.echo(OPENING.format(hero=HERO, capacity=CAPACITY, year=FIRST_YEAR))
    _show_alerts(folder / "alerts.jsonl")
    _show_verdict(HERO, database, config)
    # `uv run` sets this variable, and puts the command on the path only for its own child.
    typed = "uv run pathsurge" if "UV" in os.environ else "pathsurge"
    click.echo(NEXT.format(pathsurge=typed, config=_quoted(config), database=_quoted(database), report=report))


def _quoted(path: Path) -> str:
    """Write a path as any shell takes it."""
    return str(path) if re.fullmatch(r"[\w./\\:-]+", str(path)) else f'"{path}"'


def _show_alerts(log: Path) -> None:
    """Print the alerts that the demo's channel was sent, a row each."""
    from monitor.wording.alerts import prospects

    rows = []
    for line in log.read_text(encoding="utf-8").splitlines():
        data = json.loads(line)["data"]
        figures = "; ".join(prospects(data))
        rows.append(
            {"year": data["latest_period"], "sold": data["latest_value"], "alert": data["headline"], "figures": figures}
        )
    terminal.print_table(terminal.parse_headings("year sold alert figures"), rows)


def _show_verdict(series: str, database: Path, config: Path) -> None:
    """Say what to expect of the story's series, and what the paper's rule makes of it."""
    boom = monitor.explain(series=series, db=database, config=config)
    geometric = monitor.explain(series=series, db=database, config=config, rule="paper")
    is_geometric = geometric.status["state"] == State.CONFIRMED
    verdict = "confirms it too" if is_geometric else f"does not confirm it: {geometric.status['why']}"
    for paragraph in (
        boom.forecast,
        "Those alerts come from the sustained rule, which watches for booms. The rule of Perles Ribes (2026) asks for "
        f"ever larger gains at a steady rate, and {verdict}.",
    ):
        click.echo("\n" + textwrap.fill(paragraph or "", terminal.PLAIN_WIDTH - 1))
