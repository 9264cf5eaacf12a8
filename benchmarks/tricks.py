"""What each trick for speed is worth: `python -m benchmarks.tricks` times the work with its plain form instead."""

from contextlib import chdir
from functools import partial
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd

import monitor
from benchmarks.speed import appender, in_turns, panel
from monitor.reading.reader import Reader


def plain_insert(cursor, target, conflict, columns):
    cursor.executemany(
        f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))}){conflict}", zip(*columns, strict=True)
    )


def tricks():
    wide = panel(100_000, 80)
    wide.iloc[:, :30_000].round(4).T.stack().rename_axis(["series", "period"]).rename("value").to_csv("tidy.csv")
    analyze, append = partial(monitor.analyze, wide), appender(20, 20)
    yield analyze, np.where, "monitor.method.detector.choose", "monitor.method.rules.paper.choose"
    yield (
        analyze,
        lambda self, levels, level: np.concatenate([levels[1:], level[None]]),
        "monitor.method.state.Tape.pushed",
    )
    yield (
        analyze,
        lambda flat, offsets, width: flat[offsets + np.arange(width)[:, None]],
        "monitor.method.scan._transposed",
    )
    yield analyze, lambda state, settings: np.ones(len(state), dtype=bool), "monitor.method.booms._high_enough"
    yield partial(monitor.forecast, wide), 10**9, "monitor.method.fitted.forecasts.forecast._SERIES_AT_ONCE"
    yield append, lambda *arguments: [], "storage.series.variety"
    yield append, plain_insert, "storage.bulk._insert_sqlite"
    yield partial(Reader().file, "tidy.csv"), pd.factorize, "monitor.reading.sheet.factorize"


def with_plain(work, plain, name, *others):
    with patch(name, plain):
        return with_plain(work, plain, *others) if others else work()


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        for work, plain, *names in tricks():
            ours, without = in_turns(work, partial(with_plain, work, plain, *names), rounds=5)
            print(f"{names[0]}: the plain form takes {without / ours:.2f}× as long", flush=True)
