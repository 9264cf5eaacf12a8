"""Whether cost follows the work, each beside its baseline in one run: `python -m benchmarks.costs [NAME ...]`.

Where the baseline is version 0.3, that is taken from git, and the two versions take turns in processes of their own.
"""

import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import monitor
from benchmarks.timing import command, in_turns, panel, releaser, report, run, serving

ROOT = Path(__file__).resolve().parents[1]
VERSION_0_3 = "8b11442"


def analysis():
    wide = panel(100_000, 80)
    return partial(monitor.analyze, wide)


def worded_analysis():
    letters = str.maketrans("0123456789", "abcdeghimo")
    wide = panel(100_000, 80).rename(columns=lambda name: f"{name.translate(letters).title()} town")
    return partial(monitor.analyze, wide)


def detector():
    """The part of `analyze` that is left once the frame is read, and before the table is made."""
    from monitor.method.scan import scan  # here, since version 0.3 imports this file too
    from monitor.series.panel import Panel

    series = Panel.from_matrix(np.ascontiguousarray(panel(100_000, 80).to_numpy().T))
    return partial(scan, series, monitor.Settings(), judging=False)


def usual_release():
    wide = panel(10_000, 65)
    revised = wide * np.vstack([np.ones((62, 10_000)), np.random.default_rng(3).normal(1, 0.002, (3, 10_000))])
    monitor.Monitor(f"{os.getpid()}.db").ingest(wide.head(64))
    return releaser(f"{os.getpid()}.db", revised, rounds=4)


def against_0_3():
    Path("old").mkdir()
    packed = subprocess.run(["git", "-C", ROOT, "archive", VERSION_0_3], capture_output=True, check=True).stdout
    subprocess.run(["tar", "x", "-C", "old", "--exclude=benchmarks"], input=packed, check=True)
    comparisons = [
        ("`analyze`, 100,000 × 80", analysis, analysis),
        ("its detector alone, against all of the old `analyze`", detector, analysis),
        ("`analyze`, when the names differ in their words", worded_analysis, worded_analysis),
        ("a release of 10,000 × 65: a new year, two revised", usual_release, usual_release),
    ]
    for words, ours, theirs in comparisons:
        rounds = [[_timed(ours.__name__, ROOT), _timed(theirs.__name__, Path("old").resolve())] for _ in range(3)]
        report(words, *np.min(rounds, axis=0), "version 0.3")


def _timed(name, code):
    """Time some work in another process, which imports the package from this folder."""
    variables = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [code, ROOT]))}
    arguments = [sys.executable, "-W", "ignore", "-m", "benchmarks.costs", "--time", name]
    seconds, source = subprocess.run(arguments, env=variables, capture_output=True, text=True, check=True).stdout.split(
        "\n"
    )[:2]
    assert Path(source).is_relative_to(code)
    return float(seconds)


def first_page(database):
    """Each call starts a server, and times the first page that it is asked for."""

    def seconds():
        with serving(database) as fetch:
            started = time.perf_counter()
            fetch("/")
            return time.perf_counter() - started

    return seconds


def datasets():
    wide = panel(5000, 41)
    for years in (40, 41):
        monitor.Monitor("one.db").ingest(wide.head(years))
        for number in range(100):
            part = wide.iloc[:years, 50 * number : 50 * (number + 1)]
            monitor.Monitor("many.db").ingest(part, dataset=f"d{number}")
    for name in ("news", "report"):
        times = in_turns(*(command(name, "--db", each) for each in ("many.db", "one.db")), rounds=3)
        report(f"`{name}` of 100 datasets of 50 series", *times, "of one of 5,000")
    rounds = [[first_page(each)() for each in ("many.db", "one.db")] for _ in range(3)]
    report("the first page of those", *np.min(rounds, axis=0), "of that one")


def page_after_release():
    wide = panel(20_000, 68)
    monitor.Monitor("large.db").ingest(wide.head(65))
    rounds = []
    with serving("large.db") as fetch:
        fetch("/")
        for years in (66, 67, 68):
            monitor.Monitor("large.db").ingest(wide.head(years))
            rounds.append(in_turns(partial(fetch, "/"), command("status", "--db", "large.db"), rounds=1))
    report("the first page, right after a release of 20,000 series", *np.min(rounds, axis=0), "`status`")


def stray_capacities():
    wide = panel(2000, 40).rename(columns=lambda name: f"Town {name} district")
    monitor.Monitor("a.db").ingest(wide)
    levels = (1.5 * wide.iloc[-1]).round().rename("capacity")
    levels.to_csv("fitting.csv", index_label="series")
    levels.rename(lambda name: f"Village {name[6:]}" if int(name.split()[1][1:]) % 20 == 0 else name).to_csv(
        "stray.csv", index_label="series"
    )
    works = (command("status", "--db", "a.db", "--capacities", f"{name}.csv") for name in ("stray", "fitting"))
    report("`status` of 2,000 series, when 5% of the capacities fit none", *in_turns(*works, rounds=5), "when all fit")


def folder_of(count, spare):
    """Store a folder of so many files. Return its turn, and the same with one of the spare files moved in first."""
    folder, aside = Path(f"{count}"), Path(f"{count} aside")
    folder.mkdir()
    aside.mkdir()
    wide = panel(200, 20 + count + spare)
    for number in range(count + spare):
        path = (folder if number < count else aside) / f"{number:03}.csv"
        wide.iloc[number : number + 21].round(2).to_csv(path, index_label="year")
    source = f'[sources.a]\nkind = "folder"\npath = "{count}"\nsettle_seconds = 0'
    Path(f"{count}.toml").write_text(f'database = "{count}.db"\n{source}', encoding="utf-8")
    turn = command("run", "--once", "--config", f"{count}.toml")
    turn()

    def turn_with_a_new_file():
        shutil.move(min(aside.iterdir()), folder)
        turn()

    return turn, turn_with_a_new_file


def folders():
    idle, fed = zip(*(folder_of(count, spare=5) for count in (120, 12)), strict=True)
    report("`run --once` on a folder of 120 files, with nothing new", *in_turns(*idle, rounds=5), "of 12")
    report("the same, with one new file", *in_turns(*fed, rounds=5), "of 12")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--time"]:
        work = {each.__name__: each for each in (analysis, detector, worded_analysis, usual_release)}[sys.argv[2]]()
        print(*in_turns(work, rounds=4), monitor.__file__, sep="\n")
    else:
        run([against_0_3, datasets, page_after_release, stray_capacities, folders])
