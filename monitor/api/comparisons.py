"""Analyses of series that move together."""

from typing import Unpack

import pandas as pd

from monitor.analysis.comparisons import coexplosion
from monitor.analysis.comparisons import common_waves as waves
from monitor.analysis.comparisons import lead_lag as leads
from monitor.analysis.study import combined
from monitor.api.inputs import Data, studies
from monitor.api.keywords import AnalysisKeywords, spelled_out


@spelled_out
def pairs(data: Data | None = None, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """Co-explosion, for each pair of series whose passing episodes overlap.

    >>> both = pd.DataFrame({"a": [2.0**n for n in range(8)], "b": [3.0**n for n in range(8)]}, range(2000, 2008))
    >>> pairs(both)[["series_a", "series_b", "verdict"]].values.tolist()
    [['a', 'b', 'borderline']]
    """
    return coexplosion.pairs(combined(studies(data, options)))


@spelled_out
def leadlag(
    data: Data | None = None,
    *,
    max_lead: int = 5,
    false_discoveries: float = 0.05,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """Which series enter their episodes before which.

    >>> both = pd.DataFrame({"a": [2.0**n for n in range(8)], "b": [3.0**n for n in range(8)]}, range(2000, 2008))
    >>> leadlag(both)["verdict"].tolist()
    ['too few']
    """
    return leads.leadlag(combined(studies(data, options)), max_lead, false_discoveries, seed)


@spelled_out
def components(
    data: Data | None = None,
    *,
    significance: float = 0.03,
    permutations: int = 999,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """The panel's common explosive components, with a row for each of their waves.

    >>> components(pd.DataFrame({"a": [1, 2, 1], "b": [3, 2, 3]}, range(2000, 2003))).attrs["notes"][0]
    'no common explosive components among 2 series'
    """
    return waves.components(combined(studies(data, options)), significance, permutations, seed)
