"""Series with known behaviour, and ways to hand them over."""

import sys
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import strategies as st

COMMAND = [sys.executable, "-m", "monitor"]
THIS_YEAR = date.today().year
AWKWARD_NAMES = ["</script><b>x", "US$ 5% of US$", "GDP [constant 2015]", "東京"]


def geometric(length, root=1.2, start=2000, name="A"):
    """Warned of at its 4th value and confirmed at its 6th."""
    return pd.Series(100 * root ** np.arange(length), range(start, start + length), name=name)


def from_rates(rates, start=2000, name="A"):
    return pd.Series(100 * np.exp(np.cumsum([0, *rates])), range(start, start + len(rates) + 1), name=name)


def ending(values, year=THIS_YEAR - 1, name="A"):
    return pd.Series(values, range(year - len(values) + 1, year + 1), dtype=float, name=name)


def recent(length, ends=THIS_YEAR - 1, **details):
    return geometric(length, start=ends - length + 1, **details)


def tidy(*series):
    parts = [pd.DataFrame({"series": each.name, "period": each.index, "value": each.to_numpy()}) for each in series]
    return pd.concat(parts, ignore_index=True)


def write(name, *series):
    tidy(*series).to_csv(name, index=False)
    return Path(name)


def random_panel(count, length, seed=0, start=1960):
    """Some steady and some rough, so that every state and event occurs."""
    random = np.random.default_rng(seed)
    rates = random.normal(random.uniform(0, 0.2, count), random.uniform(0.002, 0.06, count), (length, count))
    return pd.DataFrame(
        100 * np.exp(rates.cumsum(axis=0)), range(start, start + length), [f"s{n}" for n in range(count)]
    )


def kinds(events):
    return list(zip(events["period"], events["kind"], strict=True))


@st.composite
def paths(draw, longest=50):
    """Stretches of steady or noisy growth, with gaps and unusable values among them."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    stretch = st.tuples(
        st.sampled_from([-0.1, 0, 0.02, 0.05, 0.15, 0.4]), st.sampled_from([0, 0.002, 0.02, 0.1]), st.integers(3, 20)
    )
    rates = np.concatenate([random.normal(*each) for each in draw(st.lists(stretch, min_size=1, max_size=5))])
    series = from_rates(rates[:longest])
    for position, value in draw(
        st.lists(st.tuples(st.integers(0, len(series) - 1), st.sampled_from([np.nan, 0, -5])), max_size=2)
    ):
        series.iloc[position] = value
    return series
