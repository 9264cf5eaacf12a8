"""Whether two series take off together: Jaccard's index on their episodes, and how their scores agree."""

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

MIN_JACCARD = MIN_CONCORDANCE = 2 / 3
MIN_SPEARMAN = 0.60
VERDICTS = ("co-explosive", "borderline", "no")
_COMPARISONS_AT_ONCE = 2_000_000


@dataclass
class Agreement(Columns):
    """Of two series' matched scores."""

    spearman: Array
    kendall: Array  # tau-b
    concordance: Array  # the share of matches on the same side of their series' means


@dataclass
class Pairs(Agreement):
    a: Array  # the rows of the two series
    b: Array
    matched: Array
    jaccard: Array
    verdict: Array  # an index into VERDICTS
    matched_a: Array  # the matched episodes, in words
    matched_b: Array
    distinct_matches: Array  # not counting those that are further pieces of the same two runs


def agreement(a: Array, b: Array) -> Agreement:
    """For matrices with a column per pair of series."""
    signs_a, signs_b = np.sign(a[:, None] - a), np.sign(b[:, None] - b)
    # A value's centred mid-rank is half the sum of its signs against all the others.
    ranks_a, ranks_b = signs_a.sum(axis=1), signs_b.sum(axis=1)
    side_a, side_b = (np.sign(np.round(each - each.mean(axis=0), 12)) for each in (a, b))
    with np.errstate(invalid="ignore"):
        return Agreement(
            (ranks_a * ranks_b).sum(axis=0) / np.sqrt((ranks_a**2).sum(axis=0) * (ranks_b**2).sum(axis=0)),
            (signs_a * signs_b).sum(axis=(0, 1))
            / np.sqrt((signs_a**2).sum(axis=(0, 1)) * (signs_b**2).sum(axis=(0, 1))),
            (side_a == side_b).mean(axis=0),
        )


def compare(episodes: Episodes, words: Array, run: Array, one: Array, other: Array, size: int) -> Pairs:
    """Each pair of series that has a match among the candidate episodes `(one, other)`; `words` names each episode."""
    rows, counts = episodes.row, np.bincount(episodes.row, minlength=size)
    pair = rows[one] * size + rows[other]
    kept = overlaps.match(episodes, one, other, pair)
    one, other = one[kept], other[kept]
    starts = np.flatnonzero(run_starts(pair[kept]))
    a, b, matched = rows[one[starts]], rows[other[starts]], np.diff(starts, append=len(kept))
    spearman, kendall, concordance = figures = np.full((3, len(starts)), np.nan)
    for count in np.flatnonzero(np.bincount(matched)[2:]) + 2:
        which = np.flatnonzero(matched == count)
        at = starts[which] + np.arange(count)[:, None]
        figures[:, which] = list(vars(agreement(episodes.score[one[at]], episodes.score[other[at]])).values())
    jaccard = matched / (counts[a] + counts[b] - matched)
    together = at_least(jaccard, MIN_JACCARD)
    agree = at_least(spearman, MIN_SPEARMAN) | at_least(concordance, MIN_CONCORDANCE)
    verdict = np.select([together & agree, together & (matched == 1)], [0, 1], 2).astype(np.int8)
    distinct = np.add.reduceat(run_starts(pair[kept], run[one], run[other]), starts, dtype=np.int64)
    in_a, in_b = (_listed(words, side, starts, matched) for side in (one, other))
    return Pairs(spearman, kendall, concordance, a, b, matched, jaccard, verdict, in_a, in_b, distinct)


def _listed(spans: Array, side: Array, starts: Array, counts: Array) -> Array:
    """One side's matched episodes in words. For speed each set is worded once, and found by a sum of hashes."""
    codes = pd.factorize(np.add.reduceat(pd.util.hash_array(spans)[side], starts))[0]
    example = np.zeros(codes.max(initial=-1) + 1, dtype=int)
    example[codes] = np.arange(len(codes))
    chosen = zip(starts[example].tolist(), counts[example].tolist(), strict=True)
    texts: Array = np.array(["; ".join(spans[side[start : start + count]]) for start, count in chosen], dtype=object)[
        codes
    ]
    return texts


def pairs(study: Study) -> pd.DataFrame:
    """Pairs whose passing episodes, or booms, overlap, the most alike first. Two series alone always get their row."""
    counted = study.episodes.passed | study.settings.rule.confirms_booms
    episodes, run, size = study.episodes[counted], runs.of(study, study.episodes)[counted], len(study.panel)
    rows, words, (first, stop) = episodes.row, frames.span_labels(episodes), overlaps.in_months(episodes)
    step = max(_COMPARISONS_AT_ONCE // max(len(rows), 1), 1)
    # Blocks end where a series does, so that each pair is seen whole.
    edges = np.unique([0, *np.searchsorted(rows, rows[::step]), len(rows)])
    parts = [compare(episodes, words, run, rows[:0], rows[:0], size)]
    for low, high in progress.track(list(pairwise(edges)), "Comparing"):
        own = slice(low, high)
        one, other = np.nonzero(
            (rows[own, None] < rows[low:]) & (first[own, None] < stop[low:]) & (first[low:] < stop[own, None])
        )
        parts.append(compare(episodes, words, run, one + low, other + low, size))
    found, counts = Pairs.join(parts), np.bincount(rows, minlength=size)
    if size == 2 and not len(found):
        unmatched = (
            np.nan,
            np.nan,
            np.nan,
            0,
            1,
            0,
            0.0 if counts.all() else np.nan,
            VERDICTS.index("no"),
            None,
            None,
            0,
        )
        found = Pairs(*(np.array([value]) for value in unmatched))
    # For speed the order is one small whole number, which numpy sorts by counting.
    closeness = (np.nan_to_num(found.jaccard) * 100).astype(np.int16) * 32 + np.minimum(found.matched, 31)
    found = found[np.argsort((found.verdict.astype(np.int16) * 4096 - closeness).astype(np.int16), kind="stable")]
    columns = {
        "series_a": study.panel.names[found.a],
        "series_b": study.panel.names[found.b],
        "verdict": np.array(VERDICTS, dtype=object)[found.verdict],
        **{name: getattr(found, name) for name in ("jaccard", "spearman", "kendall", "concordance", "matched")},
        "episodes_a": counts[found.a],
        "episodes_b": counts[found.b],
        "matched_a": found.matched_a,
        "matched_b": found.matched_b,
        "distinct_matches": found.distinct_matches,
    }
    frame = pd.DataFrame(
        {name: pd.Series(column, dtype=column.dtype, copy=False) for name, column in columns.items()}, copy=False
    )
    notes = [] if found.matched.any() else [f"no two series have episodes that overlap; {runs.what_to_try(study)}"]
    if pieces := int(((found.verdict == 0) & (found.distinct_matches == 1)).sum()):
        notes.append(
            f"in {pieces:,} of the co-explosive pairs all matches are pieces of one run, which the cap of "
            f"{study.settings.max_width} periods split; see distinct_matches"
        )
    return frames.with_notes(frame, study.notes + notes)
