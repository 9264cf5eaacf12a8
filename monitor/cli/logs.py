"""The log of the commands that keep running."""

import logging
import sys

from monitor.text import printable


class _PrintableFormatter(logging.Formatter):
    """A formatter that keeps control codes and line breaks out of a log message."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


def to_stderr() -> None:
    """Send the monitor's log to standard error, and nowhere else."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_PrintableFormatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log = logging.getLogger("pathsurge")
    log.handlers = [handler]
    log.setLevel(logging.INFO)
    log.propagate = False
