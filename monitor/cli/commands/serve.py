"""The command that shows the monitor in a browser."""

import os
from typing import Any

import click

from monitor.cli import options, terminal

USUAL_PORT = 8642


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=USUAL_PORT, show_default=True, help="0 takes any that is free."
)
@click.option(
    "--host",
    metavar="ADDRESS",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. One that other computers can reach needs a password in PATHSURGE_PASSWORD.",
)
@options.database
def serve(port: int, host: str, **params: Any) -> None:
    """Show the monitor in a browser, and try files there.

    It reads the database and never writes to it. Without a database, it only offers to try a file.
    """
    from monitor.cli import logs
    from monitor.runner.signals import listening
    from monitor.web.guards import PASSWORD_VARIABLE, Guard
    from monitor.web.server import Server
    from monitor.web.site import Site

    logs.to_stderr()
    site = Site(params["db"], params["config"])
    guard = Guard(host, site.config.base_url, os.environ.get(PASSWORD_VARIABLE))
    if not site.has_database():
        terminal.note(f"Note: there is no database at {site.database} yet, so the pages only offer to try a file.")
    server = Server(site, guard, port)

    def announce_and_serve() -> None:
        terminal.say(f"Open {server.url} in a browser. Press Ctrl-C to stop.")
        server.forever()

    listening(announce_and_serve, server.stop)
