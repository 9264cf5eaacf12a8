import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import monitor
from monitor.analysis.comparisons import coexplosion
from tests.support.series import geometric, random_panel


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("count", [2, 3, 6])
def test_rank_correlations_equal_scipys(count):
    a, b = np.random.default_rng(count).integers(0, 4, (2, count, 60)) / 7
    found = coexplosion.agreement(a, b)
    for name, function in (("spearman", stats.spearmanr), ("kendall", stats.kendalltau)):
        assert getattr(found, name) == pytest.approx(
            [function(x, y).statistic for x, y in zip(a.T, b.T, strict=True)], nan_ok=True
        )


def test_two_single_overlapping_episodes_are_borderline():
    (row,) = monitor.pairs(
        pd.concat([geometric(8, start=1965, name="Málaga"), geometric(8, start=1964, name="Baleares")], axis=1)
    ).to_dict("records")
    assert (row["verdict"], row["jaccard"], row["matched_a"], row["matched_b"]) == (
        "borderline",
        1,
        "1965 to 1972",
        "1964 to 1971",
    )
    assert np.isnan(row["concordance"])


def test_two_series_always_get_a_verdict():
    apart, flat = (
        monitor.pairs(pd.concat([geometric(8), other], axis=1)).iloc[0]
        for other in (geometric(8, start=2008, name="B"), geometric(8, 1, name="B"))
    )
    assert (apart["verdict"], apart["jaccard"], flat["verdict"]) == ("no", 0, "no") and np.isnan(flat["jaccard"])


def plain_pair(a, b):
    candidates = [(min(x.end, y.end) - max(x.start, y.start), -x.start, -y.start, x, y) for x in a for y in b]
    matched = []
    for overlap, _, _, x, y in sorted(candidates, reverse=True):
        if overlap >= 0 and all(x is not p and y is not q for p, q in matched):
            matched.append((x, y))
    if not matched:
        return None
    jaccard, scores = (
        len(matched) / (len(a) + len(b) - len(matched)),
        np.array([(x.score, y.score) for x, y in matched]),
    )
    sides = np.sign((scores - scores.mean(axis=0)).round(9))
    agree = len(matched) > 1 and (
        (sides[:, 0] == sides[:, 1]).mean() > 0.666 or stats.spearmanr(*scores.T).statistic >= 0.6 - 1e-9
    )
    return jaccard, "no" if jaccard < 0.666 else "borderline" if len(
        matched
    ) == 1 else "co-explosive" if agree else "no"


@pytest.mark.filterwarnings("ignore")
def test_a_panel_equals_pair_by_pair_matching(monkeypatch):
    monkeypatch.setattr(coexplosion, "_COMPARISONS_AT_ONCE", 500)
    panel = random_panel(50, 70)
    episodes = {
        name: list(rows.itertuples())
        for name, rows in monitor.analyze(panel).query("passed").groupby("series", sort=False)
    }
    expected = {
        pair: found for pair in itertools.combinations(episodes, 2) if (found := plain_pair(*map(episodes.get, pair)))
    }
    assert {
        (row.series_a, row.series_b): (row.jaccard, row.verdict) for row in monitor.pairs(panel).itertuples()
    } == expected
    assert {verdict for _, verdict in expected.values()} == {"co-explosive", "borderline", "no"}
