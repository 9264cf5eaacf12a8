"""The command as a process of its own, and the ways to stop it."""

import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.platforms import ON_WINDOWS
from tests.support.series import COMMAND
from tests.support.servers import eventually


@contextmanager
def started(*arguments, log="run.log"):
    """Start a command that writes its log to a file, and kill it afterwards if it is still there."""
    # Ctrl-Break goes to a whole group of processes, so the command gets its own.
    flags = subprocess.CREATE_NEW_PROCESS_GROUP if ON_WINDOWS else 0
    with (
        Path(log).open("wb") as file,
        subprocess.Popen([*COMMAND, *arguments], stderr=file, creationflags=flags) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def ask_to_stop(process):
    process.send_signal(signal.CTRL_BREAK_EVENT if ON_WINDOWS else signal.SIGTERM)


def logged(log="run.log"):
    return Path(log).read_text("utf-8")


@contextmanager
def running(*options, log="run.log"):
    """Start `pathsurge run`, and see that it stops cleanly when it is asked to."""
    with started("run", *options, log=log) as process:
        eventually(lambda: "watching" in logged(log))
        yield process
        ask_to_stop(process)
        assert process.wait(30) == 0
