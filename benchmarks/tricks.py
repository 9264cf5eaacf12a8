"""What each trick for speed is worth: `python -m benchmarks.tricks` times the work with its plain form instead."""

from contextlib import ExitStack, chdir
from functools import partial
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

import monitor
from benchmarks.timing import appender, in_turns, panel
from monitor.reading.reader import Reader


class Trick(NamedTuple):
    """A dense form that is kept for speed."""

    work: str  # which it speeds up
    plain: object  # what would stand in its place
    names: tuple[str, ...]  # under which it is used


def plain_push(tape, levels, level):
    return np.concatenate([levels[1:], level[None]])


def plain_transposed(flat, offsets, width):
    return flat[offsets + np.arange(width)[:, None]]


def every_series(state, settings):
    return np.ones(len(state), dtype=bool)


def plain_insert(cursor, target, conflict, columns):
    marks = ", ".join("?" * len(columns))
    cursor.executemany(f"INSERT INTO {target} VALUES ({marks}){conflict}", zip(*columns, strict=True))


CHOOSE = (
    "monitor.method.detector.choose",
    "monitor.method.growth.peaks.choose",
    "monitor.method.windows.paper.arrays.choose",
)
TRICKS = [
    Trick("analyze", np.where, CHOOSE),
    Trick("analyze", plain_push, ("monitor.method.detector_state.Tape.pushed",)),
    Trick("analyze", plain_transposed, ("monitor.method.scan._transposed",)),
    Trick("analyze", every_series, ("monitor.method.growth.booms.high_enough",)),
    Trick("forecast", 10**9, ("monitor.method.fitted.forecasts.forecast._SERIES_AT_ONCE",)),
    Trick("append", lambda *arguments: [], ("storage.tables.series.variety",)),
    Trick("append", plain_insert, ("storage.bulk._insert_sqlite",)),
    Trick("read", pd.factorize, ("monitor.reading.sheet.factorize",)),
]


def works():
    """Prepare each kind of work in the current folder."""
    wide = panel(100_000, 80)
    wide.iloc[:, :30_000].round(4).T.stack().rename_axis(["series", "period"]).rename("value").to_csv("tidy.csv")
    return {
        "analyze": partial(monitor.analyze, wide),
        "forecast": partial(monitor.forecast, wide),
        "append": appender(20, 20),
        "read": partial(Reader().file, "tidy.csv"),
    }


def without(trick, work):
    """Do the work with the plain form in place of the trick."""
    with ExitStack() as patches:
        for name in trick.names:
            patches.enter_context(patch(name, trick.plain))
        return work()


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        prepared = works()
        for trick in TRICKS:
            work = prepared[trick.work]
            dense, plain = in_turns(work, partial(without, trick, work), rounds=5)
            print(f"{trick.names[0]}: the plain form takes {plain / dense:.2f}× as long", flush=True)
