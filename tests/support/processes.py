"""The command as a process of its own, and the ways to stop it."""

import os
import subprocess
import sys
import uuid
from contextlib import contextmanager
from pathlib import Path

from tests.support.platforms import ON_WINDOWS
from tests.support.series import COMMAND
from tests.support.servers import eventually

# Ctrl-Break needs a console, which a test may not have. So there the command raises it itself, once a file appears.
BREAKS_ON_REQUEST = """
import os, signal, threading, time
def wait_for_request():
    while not os.path.exists(os.environ["BREAK_FILE"]):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGBREAK)
threading.Thread(target=wait_for_request, daemon=True).start()
import monitor.__main__
"""


@contextmanager
def started(*arguments, log="run.log"):
    """Start a command that writes its output and its log to a file, and kill it afterwards if it is still there."""
    command = [sys.executable, "-c", BREAKS_ON_REQUEST] if ON_WINDOWS else COMMAND
    break_file = Path(f"{uuid.uuid4().hex}.break")
    variables = os.environ | {"BREAK_FILE": str(break_file)}
    with (
        Path(log).open("wb") as file,
        subprocess.Popen([*command, *arguments], stdout=file, stderr=file, env=variables) as process,
    ):
        process.ask_to_stop = break_file.touch if ON_WINDOWS else process.terminate
        try:
            yield process
        finally:
            process.kill()


def logged(log="run.log"):
    return Path(log).read_text("utf-8")


@contextmanager
def running(*options, log="run.log"):
    """Start `pathsurge run`, and see that it stops cleanly when it is asked to."""
    with started("run", *options, log=log) as process:
        eventually(lambda: "watching" in logged(log))
        yield process
        process.ask_to_stop()
        assert process.wait(30) == 0
