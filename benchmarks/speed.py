"""Each piece of work beside its baseline, in one run: `python -m benchmarks.speed [NAME ...]`.

Work and baseline take turns, so that a busy spell slows both, and each time is the best of those rounds.
The peers compute other statistics; they only give a sense of scale.
"""

import compileall
import shutil
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import alerts
import monitor
import storage
from benchmarks.timing import (
    COMMAND,
    appender,
    command,
    in_turns,
    inserter,
    panel,
    process,
    releaser,
    report,
    run,
    serving,
)
from monitor.describing import guessing
from monitor.describing.evidence import Evidence
from monitor.reading.grids import evidence
from monitor.reading.reader import Reader
from monitor.series.panel import named
from monitor.terms.pairing import pair


def batch():
    import exuber

    wide = panel(100_000, 80)
    times = in_turns(lambda: monitor.analyze(wide), lambda: exuber.radf(wide.to_numpy()), rounds=5)
    report("`analyze`, 100,000 × 80", *times, "pyexuber's `radf`")


def sustained():
    calm = panel(100_000, 80)
    booming = calm * np.exp(np.random.default_rng(1).uniform(0, 0.12, 100_000) * np.arange(80)[:, None])
    for name, wide in (("that panel", calm), ("growth of 3% to 15%", booming)):
        times = in_turns(*(partial(monitor.analyze, wide, windows=rule) for rule in ("sustained", "paper")), rounds=3)
        report(f"`analyze --rule sustained`, {name}", *times, "the paper's windows")


def adaptive():
    random = np.random.default_rng(2)
    growth = random.uniform(0, 0.08, 100_000) + random.normal(0, 0.02, (80, 100_000))
    wide = pd.DataFrame(100 * np.exp(growth.cumsum(axis=0)), range(1946, 2026)).add_prefix("s")
    times = in_turns(*(partial(monitor.analyze, wide, windows=rule) for rule in ("adaptive", "paper")), rounds=3)
    report("`analyze --rule adaptive`, growth of 0% to 8% with 2% noise", *times, "the paper's windows")


def forecast():
    wide = panel(100_000, 80)
    times = in_turns(partial(monitor.forecast, wide), partial(monitor.analyze, wide), rounds=5)
    report("`forecast` of that panel", *times, "`analyze`")
    wide.iloc[-5:-2] *= np.array([[0.3], [0.55], [0.9]])
    times = in_turns(partial(monitor.forecast, wide), partial(monitor.analyze, wide), rounds=5)
    report("that, with a slump in every series", *times, "`analyze`")


def scorecard():
    wide = panel(10_000, 80)
    times = in_turns(partial(monitor.scorecard, wide), partial(monitor.forecast, wide), rounds=9)
    report("`scorecard` of 10,000 series over ten origins", *times, "their `forecast`")


def step():
    from river.drift import PageHinkley

    wide = panel(100_000, 50)
    ours = monitor.PanelDetector(wide.columns)
    peers = [PageHinkley() for _ in wide.columns]
    times = []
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
    )


def state_rewriter(database):
    """Each call reads every stored state and writes another in its place, as any append must."""

    def rewrite():
        with closing(sqlite3.connect(database)) as connection, connection:
            connection.execute("PRAGMA cache_size = -131072")
            rows = connection.execute("SELECT record, series_id FROM states").fetchall()
            records, ids = zip(*rows, strict=True)
            changed = zip(reversed(records), ids, strict=True)
            connection.executemany("UPDATE states SET record = ? WHERE series_id = ?", changed)

    return rewrite


def append():
    insert = inserter("series TEXT, period INTEGER, value REAL", [(f"s{n}", 2026, n * 1.5) for n in range(100_000)])
    works = [appender(50, 8), appender(500, 8), state_rewriter(shutil.copy("50.db", "states.db")), insert]
    short, long, states, bare = in_turns(*works, rounds=8)
    report("the same, stored in SQLite", short, bare, "a bare `executemany`")
    report("only reading and rewriting those series' states, with bare `sqlite3`", states, bare, "the same")
    report("that append with 500 years of history", long, short, "with 50")


def releases():
    wide = panel(10_000, 65)
    random = np.random.default_rng(3)
    rounds = 4

    def revised(years):
        return wide * np.vstack([np.ones((65 - years, 10_000)), random.normal(1, 0.002, (years, 10_000))])

    monitor.Monitor("last-year.db").ingest(wide.head(64))
    monitor.Monitor("revised.db").ingest(wide)
    sizes = [Path("revised.db").stat().st_size]
    works = [releaser("last-year.db", revised(3), rounds), releaser("revised.db", revised(65), rounds)]
    for _ in range(9):
        assert monitor.Monitor("revised.db").ingest(revised(65)).revised == wide.size
    sizes.append((Path("revised.db").stat().st_size - sizes[0]) / 9)
    works.append(releaser("revised.db", revised(65), rounds))
    rows = [(n, year, value) for n, name in enumerate(wide) for year, value in wide[name].items()]
    works.append(inserter("series INT, period INT, value REAL, PRIMARY KEY (series, period)", rows))
    usual, first, tenth, bare = in_turns(*works, rounds=rounds)
    report("a release of 10,000 × 65: a new year, and two revised", usual, bare, "a keyed `executemany` of its rows")
    report("one that revises every value", first, bare, "the same")
    report("the tenth such release", tenth, first, "the first")
    print("| bytes for each value: {:.0f}, and {:.0f} for each revision | | | |".format(*np.divide(sizes, wide.size)))


def renames():
    wide = panel(20_000, 65).rename(columns=lambda name: f"Town {name} district")
    reworded = wide.rename(columns=lambda name: name.replace("district", "county"))
    unrelated = wide.set_axis([f"Q{number}" for number in range(20_000)], axis=1)
    revised = reworded * np.random.default_rng(4).normal(1, 0.002, wide.shape)
    rounds = 3
    monitor.Monitor("named.db").ingest(wide.head(64))
    fresh = [f"fresh-{n}.db" for n in range(rounds)]
    works = [releaser("named.db", release, rounds + 1) for release in (reworded, unrelated, revised)]
    assert [work().new_series for work in works] == [0, 0, 0]
    *times, first = in_turns(*works, lambda: monitor.Monitor(fresh.pop()).ingest(wide), rounds=rounds)
    report("a release of 20,000 × 65 with a new year, and a new word in every name", times[0], first, "a first ingest")
    report("one with unrelated names", times[1], first, "the same")
    report("one with a new word in every name, and every value revised", times[2], first, "the same")


def derived():
    prices = panel(10_000, 65).round(3)
    prices.T.to_csv("prices.csv", index_label="series")
    rates = pd.DataFrame(np.random.default_rng(4).normal(1, 1, prices.shape), prices.index, prices.columns)
    Path("derived.toml").write_text('[datasets.real]\nof = "default"\ninflation = "cpi"', encoding="utf-8")
    rounds = 4

    def ingester(database, config):
        copies = [shutil.copy(database, f"{n}-{config}-{database}") for n in range(rounds)]
        return lambda: monitor.Monitor(copies.pop(), config=config).ingest("prices.csv")

    for name in ("first.db", "alone.db", "derived.db"):
        monitor.Monitor(name).ingest(rates, dataset="cpi")
    monitor.Monitor("alone.db").ingest(prices.head(64))
    monitor.Monitor("derived.db", config="derived.toml").ingest(prices.head(64))
    times = in_turns(ingester("first.db", "derived.toml"), ingester("first.db", None), rounds=rounds)
    report("a first ingest of a CSV of 10,000 × 65, with a dataset derived from it", *times, "without")
    times = in_turns(ingester("derived.db", "derived.toml"), ingester("alone.db", None), rounds=rounds)
    report("that file with a new year", *times, "without")


def pairing():
    def pairer(size):
        series = named([f"{n} Place {n} | Flats" for n in range(size)])
        divisors = named([f"PLACE {n} | Population" for n in reversed(range(size))])
        assert (pair(series, divisors, {}).partner == np.arange(size)[::-1]).all()
        return partial(pair, series, divisors, {})

    report("pairing 100,000 series by their labels", *in_turns(pairer(100_000), pairer(10_000), rounds=3), "10,000")


def events():
    for size in (20_000, 2_000):
        monitor.Monitor(f"{size}.db").ingest(panel(size, 65))
    times = in_turns(*(command("events", "--db", f"{size}.db") for size in (20_000, 2_000)), rounds=5)
    report("`events`, showing 50 of those of 20,000 series", *times, "of 2,000")


def pages():
    large, small = panel(20_000, 65), panel(2_000, 65)
    monitor.Monitor("small.db").ingest(small)
    monitor.Monitor("large.db").ingest(large)
    addresses = {"the first page": "/", "a search": "/all?q=s1", "a series' page": "/series?dataset=default&name=s1000"}
    with serving("large.db") as of_large, serving("small.db") as of_small:
        of_large("/"), of_small("/")
        (status,) = in_turns(command("status", "--db", "large.db"), rounds=3)
        for name, address in addresses.items():
            times = in_turns(partial(of_large, address), partial(of_small, address), rounds=10)
            report(f"`serve`, {name}, of 20,000 series", *times, "of 2,000")
            report("the same", times[0], status, "`status` there")


def readers():
    """Twenty readers for a minute, while releases are ingested one after another. Any error ends the benchmark."""
    wide = panel(20_000, 125, last=2025)
    monitor.Monitor("busy.db").ingest(wide.head(65))
    addresses = ["/", "/all?q=s1", "/series?dataset=default&name=s1000", "/api/status", "/health", "/metrics"]
    with serving("busy.db") as fetch, ThreadPoolExecutor(20) as pool:
        deadline = time.monotonic() + 60

        def read(reader):
            requests = 0
            while time.monotonic() < deadline:
                fetch(addresses[(reader + requests) % len(addresses)])
                requests += 1
            return requests

        counts = pool.map(read, range(20))
        releases = 0
        while time.monotonic() < deadline and releases < 60:
            monitor.Monitor("busy.db").ingest(wide.iloc[[65 + releases]])
            releases += 1
            time.sleep(10)
        print(f"| 20 readers for a minute: {sum(counts):,} pages during {releases} ingests, and no error | | | |")


def capacities():
    wide = panel(10_000, 65).round(3)
    wide.T.to_csv("series.csv", index_label="series")
    # About one series in ten is likely to reach its capacity within five years.
    levels = wide.iloc[-1] * np.random.default_rng(5).uniform(1.05, 2, 10_000)
    levels.round().rename("capacity").to_csv("capacities.csv", index_label="series")
    channel = '[channels.log]\nkind = "file"\npath = "alerts.jsonl"\n'
    Path("without.toml").write_text(channel, encoding="utf-8")
    Path("with.toml").write_text(f'{channel}[datasets.default]\ncapacities = "capacities.csv"', encoding="utf-8")
    rounds = 5

    def ingester(name):
        monitor.Monitor(f"{name}.db", config=f"{name}.toml").ingest(wide.head(64))
        copies = [shutil.copy(f"{name}.db", f"{name}-{n}.db") for n in range(rounds)]
        return lambda: process(COMMAND, "ingest", "series.csv", "--db", copies.pop(), "--config", f"{name}.toml")

    times = in_turns(ingester("with"), ingester("without"), rounds=rounds)
    report("`ingest` of a new year for 10,000 series, each with a capacity", *times, "without")


def tidy():
    panel(62_500, 80).round(4).T.stack().rename_axis(["series", "period"]).rename("value").to_csv("tidy.csv")
    stored = monitor.Monitor("tidy.db")
    stored.ingest("tidy.csv")
    reading, bare, again = in_turns(
        lambda: Reader().file("tidy.csv"), lambda: pd.read_csv("tidy.csv"), lambda: stored.ingest("tidy.csv"), rounds=10
    )
    assert not stored.ingest("tidy.csv").changed
    report("reading a tidy CSV, 5 million rows", reading, bare, "`pandas.read_csv`")
    report("ingesting that file again, unchanged", again, reading, "reading it")


def wide():
    panel(10_000, 65).round(3).to_csv("wide.csv", index_label="year")

    def undescribed():
        no_evidence = patch.object(evidence, "of_grid", return_value=Evidence([]))
        with no_evidence, patch.object(guessing, "described", lambda panel, _: panel):
            Reader().file("wide.csv")

    times = in_turns(lambda: Reader().file("wide.csv"), undescribed, rounds=10)
    report("reading a CSV of 10,000 columns", *times, "without working out what each series is")


def scale():
    sizes = (400_000, 40_000)
    numbers = count()
    peaks = []
    for size in sizes:
        # Written by another process, whose memory would otherwise count toward the commands' peak.
        subprocess.run([sys.executable, "-m", "benchmarks.speed", "--write", str(size)], check=True)

    def measure(name, option, size):
        peaks.append(process(COMMAND, name, f"{size}.csv", option.format(next(numbers))))

    largest = {}
    for name, option in (("analyze", "--output=episodes.csv"), ("ingest", "--db={}.db")):
        peaks.clear()
        times = in_turns(*(partial(measure, name, option, size) for size in sizes), rounds=2)
        report(f"`{name}`, 400,000 × 65 (peak {max(peaks):.1f} GB)", *times, "40,000 × 65")
        largest[name] = times[0]
    report("that first `ingest`", largest["ingest"], largest["analyze"], "its `analyze`")


def ragged():
    short = panel(100_000, 20).T.stack().rename_axis(["series", "period"]).rename("value").reset_index()
    long = pd.DataFrame({"series": "long", "period": range(26, 2026), "value": panel(1, 2000)["s0"].to_numpy()})
    both, *apart = in_turns(
        *(partial(monitor.analyze, each) for each in (pd.concat([short, long]), short, long)), rounds=3
    )
    report("100,000 × 20 with one series of 2,000", both, sum(apart), "the two apart")


def start():
    for package in (monitor, storage, alerts):
        compileall.compile_dir(Path(package.__file__).parent, quiet=1)  # as pip does when it installs
    process(COMMAND, "demo")
    imports = partial(process, sys.executable, "-c", "import sqlalchemy, rich.console")
    usage, *times = in_turns(command("--help"), command("status", "--db", "pathsurge-demo/demo.db"), imports, rounds=20)
    report("`--help`", usage)
    report("`status` on a small database", *times, "importing SQLAlchemy and rich")


def research():
    wide = panel(5000, 60) * np.exp(np.random.default_rng(1).uniform(0, 0.1, 5000) * np.arange(60)[:, None])
    wide.iloc[:52, :231].to_csv("small.csv", index_label="year")
    works = command("simulate"), partial(monitor.pairs, wide), command("report", "small.csv")
    names = (
        "`simulate`, 500 replications",
        f"`pairs`, 5,000 series ({len(monitor.pairs(wide)):,} overlap)",
        "`report`, 231 × 52",
    )
    for name, seconds in zip(names, in_turns(*works, rounds=3), strict=True):
        report(name, seconds)


# `scale` and `start` come first: a process inherits its parent's peak memory, and the cost of copying it.
BENCHMARKS = [
    start,
    scale,
    batch,
    sustained,
    adaptive,
    forecast,
    scorecard,
    step,
    append,
    releases,
    renames,
    derived,
    pairing,
    events,
    pages,
    readers,
    capacities,
    tidy,
    wide,
    ragged,
    research,
]

if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        panel(int(sys.argv[2]), 65).round(3).T.to_csv(f"{sys.argv[2]}.csv", index_label="series")
        sys.exit()
    run(BENCHMARKS)
