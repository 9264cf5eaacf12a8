"""The command that shows the monitor in a browser."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.desk.desk import Desk
from monitor.web import USUAL_HOST, USUAL_PORT


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=USUAL_PORT, show_default=True, help="0 takes any that is free."
)
@click.option(
    "--host",
    metavar="ADDRESS",
    default=USUAL_HOST,
    show_default=True,
    help="The address to listen on. One that other computers can reach needs a password in PATHSURGE_PASSWORD.",
)
@options.database
def serve(port: int, host: str, **params: Any) -> None:
    """Show the monitor in a browser, and try files there.

    It reads the database and never writes to it. Without a database, it only offers to try a file.
    """
    from monitor.cli import logs
    from monitor.web.server import Server

    logs.to_stderr()
    desk = Desk.of(params)
    server = Server(desk, host, port)
    if not desk.has_database:
        terminal.note(f"Note: there is no database at {desk.database} yet, so the pages only offer to try a file.")
    server.run(terminal.say)
