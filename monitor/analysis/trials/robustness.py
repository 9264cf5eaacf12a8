"""How each episode's verdict and class stand up to other settings and to rounding, and which gate to use."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import overlaps
from monitor.analysis.episode_table import episode_frame
from monitor.analysis.study import Study
from monitor.method import gate, score
from monitor.method.findings import Episodes
from monitor.method.scan import scan
from monitor.method.settings import GATES, Settings
from monitor.results import frames
from monitor.series.arrays import Array
from monitor.series.panel import Panel, named

ROUNDING_DRAWS = 20
ADDITIVE_DRAWS = 200
TOLERATED_ADDITIVE = 0.05
MARGINAL = 0.05
FAMILIES = ("thresholds", "windows", "rounding")


class Change(NamedTuple):
    family: str
    words: str
    size: float  # relative to the setting that it changes
    study: Study


def sensitivity(study: Study, seed: int = 0) -> pd.DataFrame:
    random, episodes = np.random.default_rng(seed), study.episodes
    frame = episode_frame(episodes, study.panel.names, study.settings)[["series", "start", "end", "passed", "class"]]
    changes = sorted(_changes(study, random), key=lambda change: change.size)
    outcomes = [_outcome(episodes, change.study.episodes) for change in progress.track(changes, "Varying")]
    verdict_holds = np.array([passed == episodes.passed for passed, _ in outcomes])
    class_holds = np.array([grade == episodes.grade for _, grade in outcomes])
    families = {family: np.array([change.family == family for change in changes]) for family in FAMILIES}
    # Each family weighs the same, however many changes it has.
    shares = {f"robustness_{family}": verdict_holds[own].mean(axis=0) for family, own in families.items()}
    strict, empirical = _additive_passes(study, random)
    advised = np.select(
        [empirical <= TOLERATED_ADDITIVE, strict <= TOLERATED_ADDITIVE], ["empirical", "strict"], "neither"
    )
    return frames.with_notes(
        frame.assign(
            robustness=np.mean(list(shares.values()), axis=0),
            class_robustness=np.mean([class_holds[own].mean(axis=0) for own in families.values()], axis=0),
            nearest_flip=_nearest(changes, verdict_holds, *_exact_gate_flip(episodes, study.settings)),
            nearest_class_flip=_nearest(changes, class_holds, np.full(len(frame), np.inf), [None] * len(frame)),
            **shares,
            additive_pass_strict=strict,
            additive_pass_empirical=empirical,
            advised_gate=np.where(episodes.growth > 0, advised, np.array(None)),
            margin=(margin := _margin(episodes, study.settings)),
            marginal=np.abs(margin) < MARGINAL,
        ),
        [
            *study.notes,
            f"advised_gate is the loosest that passes at most {TOLERATED_ADDITIVE:.0%} of additive "
            "series as noisy as the episode",
        ],
    )


def _margin(episodes: Episodes, settings: Settings) -> Array:
    """By what share of its threshold the gate's weakest condition holds; negative if it fails."""
    tests = [
        (episodes.lgs, settings.gate),
        (episodes.ncp, settings.min_ncp),
        (episodes.nc, settings.min_nc(episodes.frequency)),
    ]
    margins = [(value - limit) / np.maximum(limit, 1e-9) for value, limit in tests]
    return np.asarray(
        np.fmin.reduce([*margins, np.where(settings.require_growth & (episodes.growth <= 0), -1, np.inf)])
    )


def _changes(study: Study, random: np.random.Generator) -> Iterator[Change]:
    now = study.settings
    limits = score.thresholds(int(study.panel.frequency[0]) if len(study.panel) else 1, now)
    tried: list[tuple[str, str, Any, float]] = []
    for sign in (-1, 1):
        tried += [
            ("thresholds", "gate", round(now.gate + sign * step, 6), step / max(now.gate, 0.01)) for step in (0.05, 0.1)
        ]
        tried += [("thresholds", "min_root", round(1 + (now.min_root - 1) * (1 + sign / 4), 6), 0.25)]
        tried += [("thresholds", "min_ncp", round(now.min_ncp + sign * 0.1, 6), 0.1 / max(now.min_ncp, 0.01))]
        tried += [
            ("thresholds", "class_bounds", tuple(round(bound * (1 + sign / 20), 4) for bound in now.class_bounds), 0.05)
        ]
        # `cp` and `ll` are bounded by 1, so only the other thresholds are scaled.
        tried += [
            (
                "thresholds",
                "thresholds",
                tuple(value * (1 + sign / 10 * (name not in ("cp", "ll"))) for name, value in limits.items()),
                0.1,
            )
        ]
        for name, step in now.rule.window_steps.items():
            tried += [
                ("windows", name, round(getattr(now, name) + sign * step, 6), step / max(getattr(now, name), step))
            ]
    tried += [("windows", "windows", now.rule.alternative, 1)]
    for family, name, value, size in tried:
        try:
            settings = replace(now, **{name: value})
        except ValueError:
            continue  # beyond the setting's range
        words = (
            f"score thresholds {value[0] / (limits['alpha2'] or 1) - 1:+.0%}"
            if name == "thresholds"
            else f"{name} = {value}"
        )
        yield Change(family, words, size, Study(study.panel, settings))
    units = _last_digit(study.panel)
    for _ in range(ROUNDING_DRAWS):
        values = study.panel.values + (study.panel.values != 0) * units * random.uniform(-0.5, 0.5, len(units))
        yield Change("rounding", "rounding of the data", 0, Study(replace(study.panel, values=values), now))


def _last_digit(panel: Panel) -> Array:
    """For each value, the largest power of ten of which all of its series are multiples."""
    rows, sizes = panel.rows, np.zeros(len(panel))
    np.maximum.at(sizes, rows, np.abs(panel.values))
    top, units = 10 ** np.floor(np.log10(np.where(sizes > 0, sizes, 1))), np.zeros(len(panel))
    for digits in range(9, 0, -1):
        multiples = panel.values / (top / 10**digits)[rows]
        whole = np.bincount(rows, np.abs(multiples - np.round(multiples)) > 1e-5, minlength=len(panel)) == 0
        units[whole] = top[whole] / 10**digits
    return units[rows]


def _outcome(episodes: Episodes, varied: Episodes) -> tuple[Array, Array]:
    """The verdict and class of each episode's counterpart; one without any has not passed."""
    count = len(episodes.row)
    both = Episodes.join([episodes, varied])
    one, other = overlaps.within(episodes.row, varied.row)
    kept = overlaps.match(both, one, other + count, episodes.row[one])
    passed, grade = np.zeros(count, dtype=bool), np.full(count, "None", dtype=object)
    passed[one[kept]], grade[one[kept]] = varied.passed[other[kept]], varied.grade[other[kept]]
    return passed, grade


def _exact_gate_flip(episodes: Episodes, settings: Settings) -> tuple[Array, list[str | None]]:
    flips = gate.curvature_holds(episodes, episodes.frequency, settings) & (episodes.lgs > 0)
    sizes = np.where(flips, np.abs(episodes.lgs - settings.gate) / max(settings.gate, 0.01), np.inf)
    return sizes, [
        f"gate {'above' if passed else 'below'} {lgs:.3f}"
        for passed, lgs in zip(episodes.passed, episodes.lgs, strict=True)
    ]


def _nearest(changes: list[Change], holds: Array, rival_sizes: Array, rival_words: list[str | None]) -> Array:
    nearest = []
    for own, size, words in zip(holds.T, rival_sizes, rival_words, strict=True):
        first = None if own.all() else changes[own.argmin()]
        nearest.append(first.words if first and first.size < size else words if np.isfinite(size) else None)
    return np.array(nearest, dtype=object)


def _additive_passes(study: Study, random: np.random.Generator) -> Array:
    """How often each gate passes a series as long as this, with the episode's first level, mean increment and noise."""
    episodes, shares = study.episodes, np.zeros((len(study.episodes.row), 2))
    for first in progress.track(range(0, len(shares), 40), "Simulating additive growth"):
        chosen, paths = range(first, min(first + 40, len(shares))), []
        for index in chosen:
            periods, values = study.panel.one(episodes.row[index])
            levels = values[(periods >= episodes.start[index]) & (periods <= episodes.end[index])]
            noise = np.diff(levels, 2).std(ddof=1) / np.sqrt(2)
            increments = random.normal(np.diff(levels).mean(), noise, (ADDITIVE_DRAWS, min(len(values), 200)))
            increments[:, 0] = levels[0]
            paths.append(
                Panel.from_matrix(
                    increments.cumsum(axis=1), series=named([""] * ADDITIVE_DRAWS, episodes.frequency[index])
                )
            )
        for column, threshold in enumerate(GATES.values()):
            found = scan(Panel.join(paths), replace(study.settings, gate=threshold), judging=False).episodes
            passes = np.bincount(found.row, found.passed, minlength=len(chosen) * ADDITIVE_DRAWS) > 0
            shares[chosen, column] = passes.reshape(len(chosen), -1).mean(axis=1)
    return shares.T
