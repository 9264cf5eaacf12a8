"""The `pathsurge` command: its groups, and what happens to errors."""

import atexit
import errno
import gc
import os
import sys
from itertools import chain
from pathlib import Path
from typing import Any

import click

from monitor import progress
from monitor.cli import paths, terminal
from monitor.cli.commands import (
    alerts,
    analyze,
    compare,
    db,
    demo,
    export,
    forecast,
    ingest,
    mend,
    pictures,
    run,
    serve,
    status,
    trials,
)
from monitor.desk.desk import StorageError
from monitor.errors import PathsurgeError
from monitor.text import printable

# Every command, under its heading in `--help`.
SECTIONS: dict[str, list[click.Command]] = {
    "Start here": [demo.demo, serve.serve, analyze.read, analyze.analyze],
    "Keep watch": [
        ingest.ingest,
        status.status,
        status.news,
        status.events,
        status.episodes,
        status.history,
        export.export,
    ],
    "Put things right": [mend.undo, mend.held, mend.levels, mend.link, mend.rename, mend.merge, mend.remove],
    "Run unattended": [run.init, run.check, run.run, run.sources, alerts.alerts, db.db],
    "Look closer": [
        pictures.explain,
        pictures.plot,
        pictures.report,
        forecast.forecast,
        forecast.scorecard,
        forecast.project,
    ],
    "Compare series": [compare.pairs, compare.leadlag, compare.components],
    "Test the method": [trials.simulate, trials.calibrate, trials.sensitivity, trials.backtest, trials.gsadf],
}
# The widths of the two columns in that list.
NAME_WIDTH = 11
SUMMARY_WIDTH = 62
# A shell gives this status to a process that SIGINT ends.
EXIT_INTERRUPTED = 130
# How many new objects set off a garbage collection.
GC_THRESHOLD = 50_000


class Commands(click.Group):
    """The top-level group, which lists its commands in sections and reports their errors."""

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by section, where click would list them by name."""
        for title, commands in SECTIONS.items():
            summaries = [
                (f"{command.name:{NAME_WIDTH}}", command.get_short_help_str(SUMMARY_WIDTH)) for command in commands
            ]
            with formatter.section(title):
                formatter.write_dl(summaries)

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command. A user's mistake is one line and exit status 1, never a traceback."""
        try:
            with terminal.warnings_as_notes():
                result = super().invoke(ctx)
            sys.stdout.flush()
        except KeyboardInterrupt:
            terminal.note("Interrupted.")
            ctx.exit(EXIT_INTERRUPTED)
        except MemoryError:
            raise click.ClickException("out of memory; narrow the data with --series or --since") from None
        except Exception as error:
            if _is_closed_pipe(error):
                # Python flushes standard output at exit, which would fail again.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                ctx.exit(0)
            if not isinstance(error, PathsurgeError | StorageError | OSError):
                raise
            raise click.ClickException(printable(str(error))) from None
        return result


def _is_closed_pipe(error: Exception) -> bool:
    """Say whether an error means that the reader of our output has gone, which Windows calls an invalid argument."""
    if paths.ON_WINDOWS and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


@click.group(
    cls=Commands,
    commands=list(chain.from_iterable(SECTIONS.values())),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="pathsurge", prog_name="pathsurge")
def pathsurge() -> None:
    """Notice when an economic series takes off: convex, self-reinforcing growth at a steady rate."""


def main() -> None:
    """Set up the process for a command line, and run the command."""
    # Without a console, as under pythonw, Python has no standard streams.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115
    # Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show.
    for stream in (sys.stdout, sys.stderr):
        encoding = None if stream.isatty() else "utf-8"
        stream.reconfigure(encoding=encoding, errors="replace")  # type: ignore[union-attr]
    if sys.stderr.isatty():
        progress.display.set(terminal.progress_bar)
    # Imports make many objects and no garbage; looking for it, as they load and at exit, is much of a short run.
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)
    # On Windows click would turn any argument with `*` into the names of files, even that of --series.
    pathsurge(prog_name="pathsurge", windows_expand_args=False)
