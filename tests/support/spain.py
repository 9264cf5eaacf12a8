"""A series that zigzags and then takes off, and a channel that listens."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from monitor import Monitor
from tests.support.series import THIS_YEAR
from tests.support.servers import configure

LAST = THIS_YEAR - 1
LOG = {"kind": "file", "path": "log.jsonl"}


def spain(name="Spain", until=LAST):
    """Confirmed from four years before `LAST`."""
    values = [100 + 2 * (-1) ** n + n / 7 for n in range(15)] + [90] + [104 * 1.12**n for n in range(10)]
    return pd.Series(values, range(LAST - 25, LAST + 1), name=name).loc[:until]


def calm(name="Peru", seed=1, until=LAST):
    values = 70 + 3 * (-1) ** np.arange(26) + np.random.default_rng(seed).uniform(-1, 1, 26)
    return pd.Series(values, range(LAST - 25, LAST + 1), name=name).loc[:until]


def table(*series, title=None, path="data.csv", **columns):
    """Years across, with these columns after the names."""
    frame = pd.DataFrame(series).round(6)
    for position, (heading, cells) in enumerate(columns.items()):
        frame.insert(position, heading, cells)
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(
        (f"{title}\n\n" if title else "") + frame.to_csv(index_label="country", lineterminator="\n"), "utf-8"
    )
    return path


def listening(db=None, **tables):
    configure(channels_log=LOG, **tables)
    return Monitor(db, config="pathsurge.toml")


def payloads(path="log.jsonl"):
    return [json.loads(line) for line in Path(path).read_text("utf-8").splitlines()] if Path(path).exists() else []


def alerts(path="log.jsonl"):
    return [payload["data"] for payload in payloads(path)]


def heard(path="log.jsonl"):
    return [alert["kind"] for alert in alerts(path)]


def states(stored, **options):
    return dict(stored.status(**options)[["series", "state"]].to_numpy())
