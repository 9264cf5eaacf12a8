"""What the benchmarks of speed share: their series, their clocks and their servers."""

import gc
import os
import platform
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import chdir, closing, contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import httpx
import numpy as np
import pandas as pd

import monitor

COMMAND = str(Path(sys.executable).with_name("pathsurge"))


def panel(size, years, last=2025):
    """Draw series that grow by 3% a year with as much noise: about a quarter are in a span at any time."""
    levels = np.random.default_rng(0).normal(0.03, 0.03, (years, size)).cumsum(axis=0)
    return pd.DataFrame(100 * np.exp(levels), range(last - years + 1, last + 1), [f"s{n}" for n in range(size)])


def in_turns(*works, rounds):
    """Time each work in turn, and return the best time of each."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            os.sync()
            gc.collect()
            started = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - started)
    return best


# A process inherits its parent's peak of memory, so a small one stands between.
_MEASURING = """
import os, sys
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(usage.ru_maxrss)
sys.exit(status != 0)
"""


def process(*command):
    """Run a command, and return its peak memory in GB."""
    done = subprocess.run([sys.executable, "-S", "-c", _MEASURING, *command], capture_output=True, text=True)
    assert done.returncode == 0, (command, done.stderr)
    return int(done.stdout) / 1024**2


def command(*arguments):
    return partial(process, COMMAND, *arguments)


def report(work, ours, baseline=None, name=None):
    """Print one row of the table in docs/speed.md."""
    if not baseline:
        beside = " | "
    elif baseline > 5 * ours:
        beside = f"{name}: {baseline:.3g} s | {baseline / ours:.1f}× as fast"
    else:
        beside = f"{name}: {baseline:.3g} s | {ours / baseline:.2f}×"
    print(f"| {work} | {ours:.3g} s | {beside} |", flush=True)


def appender(years, rounds):
    """Each call reopens a database with this much history, and adds the next year."""
    wide = panel(100_000, years + rounds)
    name = f"{years}.db"
    monitor.Monitor(name).ingest(wide.head(years))
    coming = [
        pd.DataFrame({"series": wide.columns, "period": year, "value": wide.loc[year].to_numpy()})
        for year in wide.index[years:]
    ]
    return lambda: monitor.Monitor(name).ingest(coming.pop(0))


def inserter(columns, rows):
    """Each call puts the rows into a new table with these columns, with nothing but `sqlite3`."""
    numbers = count()

    def insert():
        with closing(sqlite3.connect(f"bare-{next(numbers)}.db")) as connection, connection:
            connection.execute("BEGIN")
            connection.execute(f"CREATE TABLE observations ({columns})")
            connection.executemany("INSERT INTO observations VALUES (?, ?, ?)", rows)

    return insert


def releaser(database, release, rounds):
    """Each call ingests the release into a fresh copy of the database as it is now."""
    copies = [shutil.copy(database, f"{id(release)}-{n}.db") for n in range(rounds)]
    return lambda: monitor.Monitor(copies.pop()).ingest(release)


class Served(NamedTuple):
    """A running server. Calling it fetches one of its pages."""

    browser: httpx.Client
    pid: int

    def __call__(self, address):
        return self.browser.get(address).raise_for_status()

    def peak_memory(self):
        """Return the most memory that it has had, in GB."""
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self.pid}/status").read_text("ascii"))[1]) / 1024**2


@contextmanager
def serving(database):
    """Start `pathsurge serve`, and give a function that fetches one of its pages."""
    arguments = [COMMAND, "serve", "--port", "0", "--db", database]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            url, _, key = server.stdout.readline().split()[1].partition("?")
            with httpx.Client(base_url=url, timeout=600, trust_env=False) as browser:
                browser.get(f"/assets/icon.svg?{key}")  # the key lets this browser see the editor's pages
                yield Served(browser, server.pid)
        finally:
            server.terminate()


def run(benchmarks):
    """Run those that the command line names, or all, each in a folder of its own."""
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, numpy "
        f"{np.__version__}, pandas {pd.__version__}\n"
    )
    print("| work | ours | baseline | ratio |\n|---|---|---|---|")
    wanted = sys.argv[1:]
    for benchmark in benchmarks:
        if not wanted or benchmark.__name__ in wanted:
            with TemporaryDirectory() as folder, chdir(folder):
                benchmark()
