"""Every command and page at ten times the series, the datasets and the releases: `python -m benchmarks.tenfold [N]`.

The small store has N series in each dataset. Each cell gives the time and the peak memory, as multiples of those on
that store, and is measured once. A form's change is not measured apart from the command that does the same.
"""

import shutil
import sys
import time
from contextlib import chdir
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

import monitor
from benchmarks.timing import COMMAND, panel, process, serving


class Size(NamedTuple):
    series: int = 200  # in each dataset
    datasets: int = 5
    releases: int = 4


YEARS = 70
READING = [
    *("status", "news", "events", "episodes", "history s1 --dataset d0", "explain s1 --dataset d0", "read"),
    *("analyze", "forecast", "scorecard", "project s0 --dataset d0", "plot s1 --dataset d0", "plot --dataset d0"),
    *("report", "report --brief", "report --bulletin", "report --bulletin --dataset d0", "export out.db"),
    *("held list --db held.db", "levels", "alerts list"),
    *("sources", "check", "db log", "db verify", "db state s1 --dataset d0", "db backup copy.db", "db copy moved.db"),
    *("backtest", "sensitivity --dataset d0", "pairs --dataset d0", "leadlag --dataset d0"),
    *("components --dataset d0", "gsadf --dataset d0", "simulate -n {series}", "calibrate -n {series}0"),
]
WRITING = [
    *("ingest next.csv --dataset d0", "run --once", "undo --dataset d0 --yes"),
    *("held accept --db held.db", "held drop --db held.db"),
    *("link s1 --dataset d0 --before 2000 --factor 2", "merge s1 twin --dataset d0", "rename s1 other --dataset d0"),
    *("remove s1 --dataset d0 --yes", "alerts send", "alerts retry", "alerts test", "alerts silence s1*"),
    *("alerts drop log --config renamed.toml", "alerts move log journal --config renamed.toml"),
    *("db rebuild", "db rename d2 other", "db merge d3 d4", "db delete d1 --yes", "db trim", "db upgrade"),
    "db restore copy.db",
]
# These read no series but their own, or are measured by their pages.
NOT_MEASURED = ["demo", "init", "serve"]
PAGES = [
    *("/", "/news", "/all", "/all?format=xlsx", "/series?dataset=d0&name=s1", "/country", "/datasets"),
    *("/dataset?name=d0", "/brief", "/brief?make=bulletin", "/try", "/told", "/health", "/healthz"),
    *("/edit/undo?dataset=d0&release={release}", "/edit/delete?dataset=d1", "/edit/discard?dataset=d1"),
    *("/edit/orphans?channel=log", "/api/status", "/api/events", "/metrics"),
]


def build(size):
    """Store the same years in so many releases, with a capacity for every series and a channel that hears of all.

    Return the id of the last release of the first dataset.
    """
    source = '[sources.d0]\nkind = "file"\npath = "last.csv"\nsettle_seconds = 0\n'
    capacities = "".join(f'[datasets.d{n}]\ncapacities = {{ "*" = 1500 }}\n' for n in range(size.datasets))
    for config, channel in (("pathsurge.toml", "log"), ("renamed.toml", "journal")):
        Path(config).write_text(f'{source}[channels.{channel}]\nkind = "file"\npath = "a.jsonl"\n{capacities}', "utf-8")
    wide = panel(size.series * size.datasets, YEARS + 1).round(3)
    stored = monitor.Monitor(config="pathsurge.toml")
    for number in reversed(range(size.datasets)):
        first = 3 if number == 4 else number  # two datasets are alike, so that they can be merged
        own = wide.iloc[:, first :: size.datasets].set_axis(wide.columns[: size.series], axis=1).copy()
        own["s0"] = 100 * 1.1 ** np.maximum(np.arange(YEARS + 1) - 60, 0)  # a take-off to project
        own["twin"] = own["s1"]  # and a series to merge
        for years in range(YEARS - size.releases + 1, YEARS + 1):
            stored.ingest(own.head(years), dataset=f"d{number}")
    own.head(YEARS).to_csv("last.csv", index_label="year")
    own.to_csv("next.csv", index_label="year")
    # Values that are held make `run` fail, so they wait in a store of their own.
    own.iloc[-1, 2::20] *= 1000
    assert monitor.Monitor(shutil.copy("pathsurge.db", "held.db")).ingest(own, dataset="d0").held
    return stored.log(dataset="d0")["id"].max()


def timed(work, *arguments):
    started = time.perf_counter()
    memory = work(*arguments)
    return time.perf_counter() - started, memory


def finished(fetch, address):
    """Fetch a page until it no longer says that it is being worked out, and return the server's peak memory."""
    while fetch(address).status_code == HTTPStatus.ACCEPTED:
        pass
    return fetch.peak_memory()


def measured(size):
    """Return the seconds and the gigabytes of each command and page. Each page has a new server."""
    release = build(size)
    found = {command: timed(process, COMMAND, *command.format(series=size.series).split()) for command in READING}
    for page in PAGES:
        with serving("pathsurge.db") as fetch:
            found[page] = timed(finished, fetch, page.format(release=release))
    for command in WRITING:
        database = "held.db" if "held.db" in command else "pathsurge.db"
        shutil.copy(database, "kept.db")
        found[command] = timed(process, COMMAND, *command.split())
        shutil.copy("kept.db", database)
    return found


def main(small):
    results = []
    for size in (small, *(small._replace(**{field: 10 * getattr(small, field)}) for field in Size._fields)):
        with TemporaryDirectory() as folder, chdir(folder):
            results.append(measured(size))
    first, *larger = results
    heading = f"{small.datasets} × {small.series:,} series, {small.releases} releases"
    print(f"| work | {heading} | 10× series | 10× datasets | 10× releases |\n|---|---|---|---|---|")
    for work, (seconds, memory) in first.items():
        cells = [f"{each[work][0] / seconds:.1f}, {each[work][1] / memory:.1f}" for each in larger]
        print(f"| `{work}` | {seconds:.2f} s, {1024 * memory:.0f} MB | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(Size(*map(int, sys.argv[1:])))
