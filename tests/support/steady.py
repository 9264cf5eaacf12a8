"""A steady series, slips in it, and what a store holds back."""

import numpy as np
import pandas as pd

from monitor import PathsurgeError
from tests.support.spain import LAST


def steady(name="Calm", until=LAST, size=100):
    """It grows by about 2% a year, for eighteen years."""
    values = size * 1.02 ** np.arange(18) * (1 + 0.003 * (-1) ** np.arange(18))
    return pd.Series(values, range(LAST - 17, LAST + 1), name=name).loc[:until]


def slipped(series, *years, factor=10):
    return series * np.where(series.index.isin(years), factor, 1)


def feed(stored, data, **options):
    """Ingest some data, whether or not all of them are held, and return what then waits."""
    try:
        stored.ingest(data, **options)
    except PathsurgeError as error:
        assert "held back" in str(error)
    return waiting(stored)


def waiting(stored):
    return stored.held()[["series", "periods"]].to_numpy().tolist()
