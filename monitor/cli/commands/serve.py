"""The command that shows the monitor in a browser."""

from typing import Any

import click

from monitor.cli import options, terminal
from monitor.cli.help import Command
from monitor.desk.desk import Desk
from monitor.web import USUAL_HOST, USUAL_PORT


@click.command(cls=Command)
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
@click.option("--run", is_flag=True, help="Also read the sources and send the alerts, as `pathsurge run` does.")
@options.database
def serve(port: int, host: str, run: bool, **params: Any) -> None:
    """Do the whole job in a browser: try files, watch them, and settle what waits.

    Only someone with the address that it prints, or with the password in PATHSURGE_EDITOR_PASSWORD, can change things.
    """
    from monitor.cli import logs
    from monitor.web.server import Server

    logs.to_stderr()
    desk = Desk.of(params)
    server = Server(desk, host, port, run)
    if not desk.has_database:
        terminal.note(f"Note: there is no database at {desk.database} yet; watching a file on the pages makes one.")
    server.run(terminal.say)
