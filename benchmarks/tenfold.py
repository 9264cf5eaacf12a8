"""Every command and page at ten times the series, the datasets and the releases: `python -m benchmarks.tenfold`.

Each cell gives the time and the peak memory, as multiples of those on the small store. Each is measured once.
"""

import shutil
import subprocess
import sys
import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import monitor
from benchmarks.timing import COMMAND, panel, process, serving


class Size(NamedTuple):
    series: int  # in each dataset
    datasets: int
    releases: int


SIZES = {
    "small": Size(200, 5, 4),
    "series": Size(2000, 5, 4),
    "datasets": Size(200, 50, 4),
    "releases": Size(200, 5, 40),
}
YEARS = 70
READING = [
    *("status", "news", "events", "episodes", "history s1 --dataset d0", "explain s1 --dataset d0", "read"),
    *("analyze", "forecast", "scorecard", "plot s1 --dataset d0", "plot --dataset d0"),
    *("report", "report --brief", "report --bulletin", "export out.db", "held list", "levels", "alerts list"),
    *("sources", "check", "db log", "db verify", "db backup copy.db", "backtest", "sensitivity --dataset d0"),
    *("pairs --dataset d0", "leadlag --dataset d0", "components --dataset d0", "gsadf --dataset d0"),
]
WRITING = [
    *("ingest next.csv --dataset d0", "run --once", "alerts send", "undo --dataset d0 --yes", "db rebuild"),
    *("remove s1 --dataset d0 --yes", "rename s1 other --dataset d0", "db rename d2 other", "db delete d1 --yes"),
]
PAGES = [
    *("/", "/news", "/all", "/all?format=xlsx", "/series?dataset=d0&name=s1", "/country", "/datasets"),
    *("/dataset?name=d0", "/brief?make=bulletin", "/health", "/api/status", "/api/events", "/metrics"),
]


def build(size):
    """Store the same years in so many releases, with a capacity for every series and a channel that hears of all."""
    source = '[sources.d0]\nkind = "file"\npath = "last.csv"\nsettle_seconds = 0\n'
    capacities = "".join(f'[datasets.d{n}]\ncapacities = {{ "*" = 1500 }}\n' for n in range(size.datasets))
    Path("pathsurge.toml").write_text(f'{source}[channels.log]\nkind = "file"\npath = "a.jsonl"\n{capacities}', "utf-8")
    wide = panel(size.series * size.datasets, YEARS + 1).round(3)
    stored = monitor.Monitor(config="pathsurge.toml")
    for number in reversed(range(size.datasets)):
        own = wide.iloc[:, number :: size.datasets].set_axis(wide.columns[: size.series], axis=1)
        for years in range(YEARS - size.releases + 1, YEARS + 1):
            stored.ingest(own.head(years), dataset=f"d{number}")
    own.head(YEARS).to_csv("last.csv", index_label="year")
    own.to_csv("next.csv", index_label="year")


def timed(work, *arguments):
    started = time.perf_counter()
    memory = work(*arguments)
    return time.perf_counter() - started, memory


def measured(name):
    """Return the seconds and the gigabytes of each command and page. Each page has a new server."""
    # Built by another process, whose memory would otherwise count toward the commands' peak.
    subprocess.run([sys.executable, "-m", "benchmarks.tenfold", "--build", name], check=True)
    found = {command: timed(process, COMMAND, *command.split()) for command in READING}
    for page in PAGES:
        with serving("pathsurge.db") as fetch:
            fetch("/assets/icon.svg")
            seconds, _ = timed(fetch, page)
            found[page] = seconds, fetch.peak_memory()
    shutil.copy("pathsurge.db", "kept.db")
    for command in WRITING:
        found[command] = timed(process, COMMAND, *command.split())
        shutil.copy("kept.db", "pathsurge.db")
    return found


def main():
    results = []
    for name in SIZES:
        with TemporaryDirectory() as folder, chdir(folder):
            results.append(measured(name))
    small, *larger = results
    print("| work | 5 × 200 series, 4 releases | 10× series | 10× datasets | 10× releases |\n|---|---|---|---|---|")
    for work, (seconds, memory) in small.items():
        cells = [f"{each[work][0] / seconds:.1f}, {each[work][1] / memory:.1f}" for each in larger]
        print(f"| `{work}` | {seconds:.2f} s, {1024 * memory:.0f} MB | {' | '.join(cells)} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--build"]:
        build(SIZES[sys.argv[2]])
    else:
        main()
