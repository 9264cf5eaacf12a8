"""Whether two series take off together: Jaccard's index on their episodes, and how their scores agree."""

from itertools import pairwise

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis import overlaps, tables
from monitor.analysis.study import Study
from monitor.method.arrays import Array, Columns, at_least, pick, run_starts, stack

MIN_JACCARD = MIN_CONCORDANCE = 2 / 3
MIN_SPEARMAN = 0.60
VERDICTS = ("co-explosive", "borderline", "no")
_COMPARISONS_AT_ONCE = 2_000_000


def passing(episodes: Columns) -> Columns:
    passed = overlaps.in_months(pick(episodes, episodes["passed"]))
    return passed | {"span": tables.span_labels(passed)}


def agreement(a: Array, b: Array) -> Columns:
    """Spearman, Kendall's tau-b and sign concordance, for matrices with a column per pair of series."""
    signs_a, signs_b = np.sign(a[:, None] - a), np.sign(b[:, None] - b)
    # A value's centred mid-rank is half the sum of its signs against all the others.
    ranks_a, ranks_b = signs_a.sum(axis=1), signs_b.sum(axis=1)
    side_a, side_b = (np.sign(np.round(each - each.mean(axis=0), 12)) for each in (a, b))
    with np.errstate(invalid="ignore"):
        return {
            "spearman": (ranks_a * ranks_b).sum(axis=0) / np.sqrt((ranks_a**2).sum(axis=0) * (ranks_b**2).sum(axis=0)),
            "kendall": (signs_a * signs_b).sum(axis=(0, 1))
            / np.sqrt((signs_a**2).sum(axis=(0, 1)) * (signs_b**2).sum(axis=(0, 1))),
            "concordance": (side_a == side_b).mean(axis=0),
        }


def compare(episodes: Columns, one: Array, other: Array, size: int) -> Columns:
    """A row for each pair of series that has a match among the candidate episodes `(one, other)`."""
    rows, counts = episodes["row"], np.bincount(episodes["row"], minlength=size)
    pair = rows[one] * size + rows[other]
    kept = overlaps.match(episodes, one, other, pair)
    one, other = one[kept], other[kept]
    starts = np.flatnonzero(run_starts(pair[kept]))
    a, b, matched = rows[one[starts]], rows[other[starts]], np.diff(starts, append=len(kept))
    found = {name: np.full(len(starts), np.nan) for name in ("spearman", "kendall", "concordance")}
    for count in np.flatnonzero(np.bincount(matched)[2:]) + 2:
        which = np.flatnonzero(matched == count)
        at = starts[which] + np.arange(count)[:, None]
        for name, values in agreement(episodes["score"][one[at]], episodes["score"][other[at]]).items():
            found[name][which] = values
    jaccard = matched / (counts[a] + counts[b] - matched)
    together = at_least(jaccard, MIN_JACCARD)
    agree = at_least(found["spearman"], MIN_SPEARMAN) | at_least(found["concordance"], MIN_CONCORDANCE)
    verdict = np.select([together & agree, together & (matched == 1)], [0, 1], 2).astype(np.int8)
    listed = {
        "matched_a": _listed(episodes["span"], one, starts, matched),
        "matched_b": _listed(episodes["span"], other, starts, matched),
    }
    return {"a": a, "b": b, "matched": matched, "jaccard": jaccard, "verdict": verdict} | found | listed


def _listed(spans: Array, side: Array, starts: Array, counts: Array) -> Array:
    """One side's matched episodes in words. A sum of hashes stands for each set, which is then worded once."""
    codes = pd.factorize(np.add.reduceat(pd.util.hash_array(spans)[side], starts))[0]
    example = np.zeros(codes.max(initial=-1) + 1, dtype=int)
    example[codes] = np.arange(len(codes))
    chosen = zip(starts[example].tolist(), counts[example].tolist(), strict=True)
    texts: Array = np.array(["; ".join(spans[side[start : start + count]]) for start, count in chosen], dtype=object)[
        codes
    ]
    return texts


def pairs(study: Study) -> pd.DataFrame:
    """Pairs whose passing episodes overlap, the most alike first. Two series alone always get their row."""
    episodes, size = passing(study.episodes), len(study.panel)
    rows, first, stop = episodes["row"], episodes["first"], episodes["stop"]
    step = max(_COMPARISONS_AT_ONCE // max(len(rows), 1), 1)
    # Blocks end where a series does, so that each pair is seen whole.
    edges = np.unique([0, *np.searchsorted(rows, rows[::step]), len(rows)])
    parts = [compare(episodes, rows[:0], rows[:0], size)]
    for low, high in progress.track(list(pairwise(edges)), "Comparing"):
        own = slice(low, high)
        one, other = np.nonzero(
            (rows[own, None] < rows[low:]) & (first[own, None] < stop[low:]) & (first[low:] < stop[own, None])
        )
        parts.append(compare(episodes, one + low, other + low, size))
    found, counts = stack(parts), np.bincount(rows, minlength=size)
    if size == 2 and not len(found["a"]):
        alone = {
            "a": 0,
            "b": 1,
            "matched": 0,
            "jaccard": 0.0 if counts.all() else np.nan,
            "verdict": 2,
            "matched_a": None,
            "matched_b": None,
        }
        found = {name: np.array([alone.get(name, np.nan)]) for name in found}
    closeness = (np.nan_to_num(found["jaccard"]) * 100).astype(np.int16) * 32 + np.minimum(found["matched"], 31).astype(
        np.int16
    )
    found = pick(found, np.argsort(found["verdict"].astype(np.int16) * 4096 - closeness, kind="stable"))
    names = study.panel.names
    columns = {
        "series_a": names[found["a"]],
        "series_b": names[found["b"]],
        "verdict": np.array(VERDICTS, dtype=object)[found["verdict"]],
        **{name: found[name] for name in ("jaccard", "spearman", "kendall", "concordance", "matched")},
        "episodes_a": counts[found["a"]],
        "episodes_b": counts[found["b"]],
        **{name: found[name] for name in ("matched_a", "matched_b")},
    }
    frame = pd.DataFrame(
        {name: pd.Series(column, dtype=column.dtype, copy=False) for name, column in columns.items()}, copy=False
    )
    return tables.with_notes(frame, study.notes)
