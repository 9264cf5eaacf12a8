"""Analyses of series that move together."""

from typing import Unpack

import pandas as pd

from monitor.analysis.comparisons import coexplosion, common_waves, lead_lag
from monitor.analysis.study import combined
from monitor.api.keywords import AnalysisKeywords, spelled_out
from monitor.desk.inputs.options import Data
from monitor.desk.inputs.studies import studies


@spelled_out
def pairs(data: Data | None = None, **options: Unpack[AnalysisKeywords]) -> pd.DataFrame:
    """Find the pairs of series that take off together, which the paper calls co-explosive.

    Two series' episodes that pass the gate, or their booms under the sustained rule, are
    matched one to one by their overlap.

    Returns
    -------
    DataFrame
        A row for each pair, `series_a` and `series_b`, whose episodes overlap, the most alike
        first. Two series alone always get a row. The `verdict` is "co-explosive", "borderline"
        or "no". `jaccard` is the matches over all distinct episodes, and `spearman`, `kendall`
        and `concordance` say how well the scores of the matched episodes agree.

    Raises
    ------
    PathsurgeError
        If the data cannot be read, an option is not allowed, or the stored datasets to be
        compared have different settings.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> levels = {"stays": [1.2**n for n in range(8)], "flights": [1.3**n for n in range(8)]}
    >>> both = pd.DataFrame(levels, index=range(2000, 2008))
    >>> monitor.pairs(both)[["series_a", "series_b", "verdict", "jaccard"]]
      series_a series_b     verdict  jaccard
    0    stays  flights  borderline      1.0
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
    """Test whether one series takes off before another, cycle after cycle.

    The onsets of two series are lined up at the best lag. The p-value is how often they line
    up as well when the gaps between one series' onsets are shuffled.

    Parameters
    ----------
    max_lead : int, default 5
        The longest lead to look for, in years; at least 1.
    false_discoveries : float, default 0.05
        The false discovery rate to allow over all pairs, between 0 and 1.
    seed : int, default 0
        The seed of the shuffles. The same seed gives the same result.

    Returns
    -------
    DataFrame
        A row for each pair with a shared cycle: the `leader`, the `follower`, the `lead` in
        years, the number of `cycles`, and the `p_value` and `q_value`. The `verdict` is
        "leads", "together", "no" or "too few". If a proven leader is taking off now,
        `expected_from` and `expected_to` say when its follower should.

    Raises
    ------
    PathsurgeError
        If `max_lead` or `false_discoveries` is out of its range, the series are judged at
        different frequencies, the data cannot be read, or an option is not allowed.

    Examples
    --------
    Exports take off two years before wages. One cycle is too few to prove a lead.

    >>> import monitor, pandas as pd
    >>> boom = [1.2**n for n in range(8)]
    >>> exports = [1] * 5 + boom + [boom[-1]] * 7
    >>> wages = [1] * 7 + boom + [boom[-1]] * 5
    >>> both = pd.DataFrame({"exports": exports, "wages": wages}, index=range(2000, 2020))
    >>> monitor.leadlag(both)[["leader", "follower", "lead", "cycles", "verdict"]]
        leader follower  lead  cycles  verdict
    0  exports    wages   2.0       1  too few
    """
    return lead_lag.leadlag(combined(studies(data, options)), max_lead, false_discoveries, seed)


@spelled_out
def components(
    data: Data | None = None,
    *,
    significance: float = 0.03,
    permutations: int = 999,
    seed: int = 0,
    **options: Unpack[AnalysisKeywords],
) -> pd.DataFrame:
    """Find the waves in which many series take off at once, and group them into components.

    A wave is a crowd of episodes with nearly the same dates. Waves that share half of their
    members are one component.

    Parameters
    ----------
    significance : float, default 0.03
        The greatest p-value at which a wave counts; under 1.
    permutations : int, default 999
        How often each series is shifted in time at random, to see what waves chance makes.
    seed : int, default 0
        The seed of those shifts. The same seed gives the same result.

    Returns
    -------
    DataFrame
        A row for each wave: the number of its `component`, its `start`, `end`, `size` and
        `p_value`, and the names of its `members`. Without a wave it is empty, with a note.

    Raises
    ------
    PathsurgeError
        If there are too few `permutations` to show that `significance`, the series are judged
        at different frequencies, the data cannot be read, or an option is not allowed.

    Examples
    --------
    >>> import monitor, pandas as pd
    >>> boom = [1.2**n for n in range(8)]
    >>> levels = [1] * 20 + boom + [boom[-1]] * 22
    >>> coast = pd.DataFrame(dict.fromkeys(["north", "east", "south", "west"], levels), range(1970, 2020))
    >>> monitor.components(coast)[["component", "start", "end", "size"]]
       component  start   end  size
    0          1   1990  1997     4
    """
    return common_waves.components(combined(studies(data, options)), significance, permutations, seed)
