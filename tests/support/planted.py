"""Panels with take-offs at known dates."""

import numpy as np
import pandas as pd


def with_take_offs(random, onsets, length, width=9, sigma=0.005):
    rates = random.normal(0.01, sigma, length)
    for onset in onsets:
        rates[onset + 1 : onset + 1 + width] += random.uniform(0.12, 0.2)
    return pd.Series(np.exp(rates.cumsum()), range(1850, 1850 + length))


def cycles(random, count=5):
    return random.integers(18, 34, count).cumsum() - 10


def leader_and_follower(random, lead=2):
    """With `lead=None` the two are independent."""
    onsets = cycles(random)
    return pd.DataFrame(
        {
            "A": with_take_offs(random, onsets, 175),
            "B": with_take_offs(random, cycles(random) if lead is None else onsets + lead, 175),
        }
    )


def panel_with_components(random, count, members=8, others=True):
    """30 series. Each component's members take off within a year of its date; the `others` at any time, or never."""
    dates = random.permutation([12, 32, 52])[:count] + random.integers(-3, 4, count)
    onsets = [date + random.integers(-1, 2) for date in dates for _ in range(members)]
    onsets += [random.integers(0, 70) if others else 99 for _ in range(30 - len(onsets))]
    return pd.DataFrame({f"s{n:02d}": with_take_offs(random, [onset], 80) for n, onset in enumerate(onsets)})
