"""Co-explosion: whether two series take off together, by Jaccard's index on their episodes and how scores agree."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import overlaps, runs
from monitor.analysis.study import Study
from monitor.method.findings import Episodes
from monitor.results import frames
from monitor.series.arrays import Array, at_least, run_starts
from monitor.series.columns import Columns

# A co-explosive pair reaches the first of these, and either of the others.
MIN_JACCARD = 2 / 3
MIN_SPEARMAN = 0.60
MIN_CONCORDANCE = 2 / 3

VERDICTS = ("co-explosive", "borderline", "no")
CO_EXPLOSIVE, BORDERLINE, NOT_CO_EXPLOSIVE = range(len(VERDICTS))

# Scores cannot be correlated over a single match.
_FEWEST_MATCHES = 2
# Episodes are compared in blocks of about so many comparisons, which bounds the memory used.
_COMPARISONS_AT_ONCE = 2_000_000


@dataclass
class Agreement(Columns):
    """How well the scores of two series' matched episodes agree."""

    spearman: Array
    kendall: Array  # tau-b
    concordance: Array  # the share of matches on the same side of their series' means


@dataclass
class Pairs(Agreement):
    """Pairs of series, each with its matched episodes and its verdict."""

    a: Array  # the rows of the two series
    b: Array
    matched: Array  # the number of matches
    jaccard: Array
    verdict: Array  # an index into VERDICTS
    matched_a: Array  # the matched episodes, in words
    matched_b: Array
    distinct_matches: Array  # not counting those that are further pieces of the same two runs


def pairs(study: Study) -> pd.DataFrame:
    """Return the pairs of series whose passing episodes, or booms, overlap, the most alike first.

    Two series alone always get their row.
    """
    qualifies = study.episodes.passed | study.settings.rule.confirms_booms
    episodes = study.episodes[qualifies]
    run = runs.run_numbers(study, study.episodes)[qualifies]
    series_count = len(study.panel)
    episode_counts = np.bincount(episodes.row, minlength=series_count)

    compared = _compare_all(episodes, run, series_count)
    if series_count == 2 and not len(compared):
        compared = _unmatched_pair(both_have_episodes=bool(episode_counts.all()))
    compared = _most_alike_first(compared)
    frame = _to_frame(compared, study.panel.names, episode_counts)
    table = frames.with_notes(frame, study.notes + _notes(study, compared))
    return frames.with_settings(frames.with_names(table, study.names_for_people), "pairs", {None: study.settings})


def _compare_all(episodes: Episodes, run: Array, series_count: int) -> Pairs:
    """Compare each series with every later one, a block of episodes at a time."""
    rows = episodes.row
    labels = frames.span_labels(episodes)
    first, stop = overlaps.in_months(episodes)
    block_size = max(_COMPARISONS_AT_ONCE // max(len(rows), 1), 1)
    # Blocks end where a series does, so that each pair is seen whole.
    edges = np.unique([0, *np.searchsorted(rows, rows[::block_size]), len(rows)])

    # An empty part gives the columns their types even if there is no block.
    no_candidates = rows[:0]
    parts = [compare(episodes, labels, run, no_candidates, no_candidates, series_count)]
    for low, high in progress.track(list(pairwise(edges)), "Comparing"):
        block = slice(low, high)
        is_candidate = rows[block, None] < rows[low:]
        is_candidate &= first[block, None] < stop[low:]
        is_candidate &= first[low:] < stop[block, None]
        one, other = np.nonzero(is_candidate)
        parts.append(compare(episodes, labels, run, one + low, other + low, series_count))
    return Pairs.join(parts)


def compare(episodes: Episodes, labels: Array, run: Array, one: Array, other: Array, series_count: int) -> Pairs:
    """Judge each pair of series that has a match among the candidate episodes `(one, other)`.

    `labels` has each episode's dates in words, and `run` the number of its run.
    """
    rows = episodes.row
    pair = rows[one] * series_count + rows[other]
    kept = overlaps.match(episodes, one, other, pair)
    pair = pair[kept]
    one = one[kept]
    other = other[kept]

    # Each pair's matches lie together: there are `matched` of them, from the position in `starts`.
    starts = np.flatnonzero(run_starts(pair))
    matched = np.diff(starts, append=len(kept))
    a = rows[one[starts]]
    b = rows[other[starts]]
    episode_counts = np.bincount(rows, minlength=series_count)
    jaccard = matched / (episode_counts[a] + episode_counts[b] - matched)
    scores = _agreement_by_pair(episodes.score, one, other, starts, matched)
    is_distinct = run_starts(pair, run[one], run[other])
    return Pairs(
        **vars(scores),
        a=a,
        b=b,
        matched=matched,
        jaccard=jaccard,
        verdict=_verdicts(jaccard, matched, scores),
        matched_a=_list_matches(labels, one, starts, matched),
        matched_b=_list_matches(labels, other, starts, matched),
        distinct_matches=np.add.reduceat(is_distinct, starts, dtype=np.int64),
    )


def _agreement_by_pair(scores: Array, one: Array, other: Array, starts: Array, matched: Array) -> Agreement:
    """Measure how each pair's matched scores agree. A pair with a single match gets NaN."""
    figures = np.full((3, len(starts)), np.nan)
    # For speed, all pairs with the same number of matches are measured as one matrix.
    match_counts = np.flatnonzero(np.bincount(matched))
    for count in match_counts[match_counts >= _FEWEST_MATCHES]:
        group = np.flatnonzero(matched == count)
        matches = starts[group] + np.arange(count)[:, None]
        measured = agreement(scores[one[matches]], scores[other[matches]])
        figures[:, group] = [measured.spearman, measured.kendall, measured.concordance]
    return Agreement(*figures)


def agreement(a: Array, b: Array) -> Agreement:
    """Measure how two matrices of scores agree. Each has a row per match and a column per pair of series."""
    signs_a = np.sign(a[:, None] - a)
    signs_b = np.sign(b[:, None] - b)
    # A value's centred mid-rank is half the sum of its signs against all the others.
    ranks_a = signs_a.sum(axis=1)
    ranks_b = signs_b.sum(axis=1)
    return Agreement(
        spearman=_cosine(ranks_a, ranks_b, axis=0),
        kendall=_cosine(signs_a, signs_b, axis=(0, 1)),
        concordance=(_side_of_mean(a) == _side_of_mean(b)).mean(axis=0),
    )


@np.errstate(invalid="ignore")
def _cosine(a: Array, b: Array, axis: int | tuple[int, ...]) -> Array:
    """Correlate values that are already centred. The result is NaN where either side is all zeros."""
    norms = np.sqrt((a**2).sum(axis=axis) * (b**2).sum(axis=axis))
    return np.asarray((a * b).sum(axis=axis) / norms)


def _side_of_mean(scores: Array) -> Array:
    """Return 1 for a score above its column's mean, -1 for one below, and 0 for one within rounding error of it."""
    return np.asarray(np.sign(np.round(scores - scores.mean(axis=0), 12)))


def _verdicts(jaccard: Array, matched: Array, scores: Agreement) -> Array:
    """Give each pair its index into VERDICTS."""
    together = at_least(jaccard, MIN_JACCARD)
    scores_agree = at_least(scores.spearman, MIN_SPEARMAN) | at_least(scores.concordance, MIN_CONCORDANCE)
    conditions = [together & scores_agree, together & (matched == 1)]
    return np.select(conditions, [CO_EXPLOSIVE, BORDERLINE], default=NOT_CO_EXPLOSIVE).astype(np.int8)


def _list_matches(labels: Array, side: Array, starts: Array, matched: Array) -> Array:
    """List in words, for each pair, the matched episodes of one of its two series."""
    # For speed, each different list is worded once, and is recognised by the sum of its labels' hashes.
    list_hashes = np.add.reduceat(pd.util.hash_array(labels)[side], starts)
    list_of_pair, distinct_lists = pd.factorize(list_hashes)
    example_pairs = np.zeros(len(distinct_lists), dtype=int)
    example_pairs[list_of_pair] = np.arange(len(list_of_pair))

    examples = zip(starts[example_pairs].tolist(), matched[example_pairs].tolist(), strict=True)
    texts = ["; ".join(labels[side[start : start + count]]) for start, count in examples]
    return np.asarray(np.array(texts, dtype=object)[list_of_pair])


def _unmatched_pair(both_have_episodes: bool) -> Pairs:
    """Return the row of a panel's only two series, when no episodes of theirs overlap."""
    return Pairs(
        spearman=np.array([np.nan]),
        kendall=np.array([np.nan]),
        concordance=np.array([np.nan]),
        a=np.array([0]),
        b=np.array([1]),
        matched=np.array([0]),
        jaccard=np.array([0.0 if both_have_episodes else np.nan]),
        verdict=np.array([NOT_CO_EXPLOSIVE]),
        matched_a=np.array([None]),
        matched_b=np.array([None]),
        distinct_matches=np.array([0]),
    )


def _most_alike_first(compared: Pairs) -> Pairs:
    """Sort pairs by verdict, then by falling Jaccard's index in whole percent, then by falling number of matches."""
    # For speed, the three keys are packed into 16 bits, which numpy sorts by counting.
    # The matches take the lowest five bits, and the percent the next seven.
    percent = (np.nan_to_num(compared.jaccard) * 100).astype(np.int16)
    closeness = percent * 32 + np.minimum(compared.matched, 31)
    key = compared.verdict.astype(np.int16) * 4096 - closeness
    return compared[np.argsort(key.astype(np.int16), kind="stable")]


def _to_frame(compared: Pairs, names: Array, episode_counts: Array) -> pd.DataFrame:
    """Lay the pairs out in the table's public columns."""
    arrays = {
        "series_a": names[compared.a],
        "series_b": names[compared.b],
        "verdict": np.array(VERDICTS, dtype=object)[compared.verdict],
        "jaccard": compared.jaccard,
        "spearman": compared.spearman,
        "kendall": compared.kendall,
        "concordance": compared.concordance,
        "matched": compared.matched,
        "episodes_a": episode_counts[compared.a],
        "episodes_b": episode_counts[compared.b],
        "matched_a": compared.matched_a,
        "matched_b": compared.matched_b,
        "distinct_matches": compared.distinct_matches,
    }
    # For speed, each column keeps its array and its type, so that pandas neither copies nor converts it.
    columns = {name: pd.Series(array, dtype=array.dtype, copy=False) for name, array in arrays.items()}
    return pd.DataFrame(columns, copy=False)


def _notes(study: Study, compared: Pairs) -> list[str]:
    """Say so if nothing overlaps, or if some verdicts rest on a single run."""
    notes = []
    if not compared.matched.any():
        notes.append(f"no two series have episodes that overlap; {runs.what_to_try(study)}")
    rests_on_one_run = (compared.verdict == CO_EXPLOSIVE) & (compared.distinct_matches == 1)
    if rests_on_one_run.any():
        notes.append(
            f"in {rests_on_one_run.sum():,} of the co-explosive pairs all matches are pieces of one run, "
            f"which the cap of {study.settings.max_width} periods split; see distinct_matches"
        )
    return notes
