"""Each speed target beside its baseline, in one run: `python benchmarks/speed.py [NAME ...]`.

Times are the best of a few runs. The peers compute other statistics; they only give a sense of scale.
"""

import gc
import os
import platform
import sqlite3
import subprocess
import sys
import time
from contextlib import chdir, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import monitor
from monitor.sources.reader import Reader

COMMAND = str(Path(sys.executable).with_name("pathsurge"))


def panel(count, years, last=2025):
    """Growth of 3% a year with as much noise: about a quarter of the series are in a span at any time."""
    levels = np.random.default_rng(0).normal(0.03, 0.03, (years, count)).cumsum(axis=0)
    return pd.DataFrame(100 * np.exp(levels), range(last - years + 1, last + 1), [f"s{n}" for n in range(count)])


def seconds(work, runs=3):
    best = float("inf")
    for _ in range(runs):
        gc.collect()
        started = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - started)
    return best


def process(*command):
    """Its seconds, and its peak memory in GB."""
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - started, usage.ru_maxrss / 1024**2


def report(work, ours, baseline, name, target):
    ratio = f"{baseline / ours:.1f}× as fast" if "fast" in target else f"{ours / baseline:.2f}×"
    print(f"| {work} | {ours:.3g} s | {name}: {baseline:.3g} s | {ratio} | {target} |", flush=True)


def batch():
    import exuber

    wide = panel(100_000, 80)
    peer = seconds(lambda: exuber.radf(wide.to_numpy()), runs=2)
    report(
        "`analyze`, 100,000 × 80",
        seconds(lambda: monitor.analyze(wide), runs=5),
        peer,
        "pyexuber's `radf`",
        "≥ 10× as fast",
    )


def step():
    from river.drift import PageHinkley

    wide = panel(100_000, 50)
    ours, peers, times = monitor.PanelDetector(wide.columns), [PageHinkley() for _ in wide.columns], []
    for year, values in zip(wide.index, wide.to_numpy(), strict=True):
        numbers = values.tolist()
        started = time.perf_counter()
        ours.update(year, values)
        between = time.perf_counter()
        for peer, number in zip(peers, numbers, strict=True):
            peer.update(number)
        times.append((between - started, time.perf_counter() - between))
    report(
        "one new year for 100,000 series, in memory",
        *np.median(times[-15:], axis=0),
        "river's `PageHinkley.update`",
        "< 1×",
    )


def appending(count, years):
    """The best of the last few years, each appended on its own to a reopened database."""
    wide, name = panel(count, years + 4), f"{count}x{years}.db"
    monitor.Monitor(name).ingest(wide.head(years))
    os.sync()
    new_years = [
        pd.DataFrame({"series": wide.columns, "period": year, "value": wide.loc[year].to_numpy()})
        for year in wide.index[-4:]
    ]
    return min(seconds(lambda year=year: monitor.Monitor(name).ingest(year), runs=1) for year in new_years)


def append():
    rows = [(f"s{n}", 2026, n * 1.5) for n in range(100_000)]

    def bare(key):
        Path("bare.db").unlink(missing_ok=True)
        with closing(sqlite3.connect("bare.db")) as connection:
            connection.execute(f"CREATE TABLE observations (series TEXT, period INTEGER, value REAL{key})")
            return seconds(
                lambda: (
                    connection.executemany("INSERT INTO observations VALUES (?, ?, ?)", rows) and connection.commit()
                ),
                runs=1,
            )

    short = appending(100_000, 50)
    for name, key in (("a keyed table", ", PRIMARY KEY (series, period)"), ("a table with no key", "")):
        report(
            "the same, stored in SQLite", short, min(bare(key) for _ in range(5)), f"`executemany` into {name}", "≤ 10×"
        )
    report("that append with 500 years of history", appending(100_000, 500), short, "with 50", "≤ 1.3×")


def tidy():
    long = panel(62_500, 80).round(4).T.stack().rename_axis(["series", "period"]).rename("value")
    long.to_csv("tidy.csv")
    reading = seconds(lambda: Reader().file("tidy.csv"), runs=5)
    report(
        "reading a tidy CSV, 5 million rows",
        reading,
        seconds(lambda: pd.read_csv("tidy.csv"), runs=5),
        "`pandas.read_csv`",
        "≤ 2×",
    )
    stored = monitor.Monitor("tidy.db")
    stored.ingest("tidy.csv")
    os.sync()
    report(
        "ingesting that file again, unchanged",
        seconds(lambda: stored.ingest("tidy.csv"), runs=5),
        reading,
        "reading it",
        "≤ 1.5×",
    )
    assert not stored.ingest("tidy.csv").changed


def scale():
    measured = {}
    for count in (40_000, 400_000):
        # Written by another process, whose memory would otherwise count toward the commands' peak.
        subprocess.run([sys.executable, __file__, "--write", str(count)], check=True)
        measured["analyze", count] = process(COMMAND, "analyze", "wide.csv", "--output", "episodes.csv")
        measured["ingest", count] = process(COMMAND, "ingest", "wide.csv", "--db", f"{count}.db")
    for command in ("analyze", "ingest"):
        (ours, peak), (small, _) = measured[command, 400_000], measured[command, 40_000]
        report(f"`{command}`, 400,000 × 65 (peak {peak:.1f} GB)", ours, small, "40,000 × 65", "≤ 12×; < 4 GB")


def ragged():
    short = panel(100_000, 20).T.stack().rename_axis(["series", "period"]).rename("value").reset_index()
    long = pd.DataFrame({"series": "long", "period": range(26, 2026), "value": panel(1, 2000)["s0"].to_numpy()})
    both = pd.concat([short, long])
    apart = seconds(lambda: monitor.analyze(short)) + seconds(lambda: monitor.analyze(long))
    report(
        "100,000 × 20 with one series of 2,000",
        seconds(lambda: monitor.analyze(both)),
        apart,
        "the two apart",
        "about 1×",
    )


def start():
    subprocess.run([COMMAND, "demo"], check=True, capture_output=True)

    def best(*command):
        return min(process(*command)[0] for _ in range(10))

    report("`--help`", best(COMMAND, "--help"), 0.2, "the limit", "≤ 1×")
    imports = best(sys.executable, "-c", "import sqlalchemy, rich.console")
    report(
        "`status` on a small database",
        best(COMMAND, "status", "--db", "pathsurge-demo/demo.db"),
        imports,
        "importing SQLAlchemy and rich",
        "≤ 1.5×",
    )


def research():
    wide = panel(5000, 60) * np.exp(np.random.default_rng(1).uniform(0, 0.1, 5000) * np.arange(60)[:, None])
    report("`simulate`, 500 replications", process(COMMAND, "simulate")[0], 5, "the limit", "≤ 1×")
    found = len(monitor.pairs(wide))
    report(
        f"`pairs`, 5,000 series ({found:,} overlap)",
        seconds(lambda: monitor.pairs(wide), runs=1),
        seconds(lambda: monitor.analyze(wide)),
        "`analyze`",
        "seconds",
    )
    wide.iloc[:52, :231].to_csv("small.csv", index_label="year")
    report("`report`, 231 × 52", process(COMMAND, "report", "small.csv")[0], 5, "the limit", "≤ 1×")


# `scale` and `start` come first: a process inherits its parent's peak memory, and the cost of copying it.
BENCHMARKS = [start, scale, batch, step, append, tidy, ragged, research]

if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        panel(int(sys.argv[2]), 65).round(3).T.to_csv("wide.csv", index_label="series")
        sys.exit()
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, numpy "
        f"{np.__version__}, pandas {pd.__version__}\n"
    )
    print("| work | ours | baseline | ratio | target |\n|---|---|---|---|---|")
    for benchmark in (each for each in BENCHMARKS if each.__name__ in sys.argv[1:] or len(sys.argv) == 1):
        with TemporaryDirectory() as folder, chdir(folder):
            benchmark()
