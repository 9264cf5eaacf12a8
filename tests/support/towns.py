"""Ten towns, each with a boom of its own size, and a channel that hears everything."""

import numpy as np
import pandas as pd

import monitor
from monitor import Monitor
from tests.support.servers import configure
from tests.support.spain import LAST, LOG

NAMES = ["Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel", "Ivy", "Juniper"]


def boom(name="Alder", size=1.0, until=LAST):
    """It zigzags near 100 for fourteen years, and then grows by 12% a year."""
    values = [100 + 2 * (-1) ** n + n / 7 for n in range(14)] + [104 * 1.12**n for n in range(8)]
    return pd.Series(values, range(LAST - 21, LAST + 1), name=name).loc[:until] * size


def towns(until=LAST):
    sizes = [0.07, 1, 1.7, 2.2, 3.9, 5.3, 8.1, 13, 17, 29]
    return pd.concat([boom(name, size, until) for name, size in zip(NAMES, sizes, strict=True)], axis=1)


def watching(db, first, toml=""):
    configure(toml, channels_log=LOG | {"min_probability": 0})
    stored = Monitor(db, config="pathsurge.toml")
    stored.ingest(first, rule="sustained")
    return stored


def stored_values(db, **options):
    table = monitor.read(db=db, **options).pivot(index="period", columns="series", values="value")
    return table.rename_axis(index=None, columns=None)


def assert_stored(db, expected, **options):
    expected = pd.DataFrame(expected)
    found = stored_values(db, **options)
    assert sorted(found.columns) == sorted(expected.columns)
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-6)
