"""How each episode's verdict and class stand up to other settings and to rounding, and which gate to use."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.comparisons import overlaps
from monitor.analysis.episode_table import episode_frame
from monitor.analysis.study import Study
from monitor.analysis.trials.variations import FAMILIES, Variation, relative_size, variations
from monitor.method.constants import GATES
from monitor.method.findings import Episodes
from monitor.method.paper import gate
from monitor.method.scan import scan
from monitor.method.settings import Settings
from monitor.results import frames
from monitor.series.arrays import Array
from monitor.series.panel import Panel, named

# How many additive series are drawn for each episode, and the share of them that an advisable gate may pass.
ADDITIVE_DRAWS = 200
TOLERATED_ADDITIVE = 0.05
# A verdict is marginal if the gate's weakest condition is within this share of its threshold.
MARGINAL = 0.05

# These two bound the time and memory that the additive series take.
_LONGEST_ADDITIVE = 200
_EPISODES_AT_ONCE = 40
# A floor under a threshold, so that a margin can be divided by one of zero.
_TINY = 1e-9


class _Outcome(NamedTuple):
    """What became of each of the original episodes under a variation."""

    passed: Array
    grade: Array


class _Flip(NamedTuple):
    """A change that overturns one episode's verdict or class."""

    size: float
    description: str | None


_NO_FLIP = _Flip(np.inf, None)


def sensitivity(study: Study, seed: int = 0) -> pd.DataFrame:
    """Return a row for each episode: how robust its verdict and class are, and which gate suits it."""
    random = np.random.default_rng(seed)
    episodes = study.episodes
    settings = study.settings
    tried = sorted(variations(study, random), key=lambda variation: variation.size)
    outcomes = [_outcome(episodes, variation.study.episodes) for variation in progress.track(tried, "Varying")]

    # These have a row per variation, the smallest first, and a column per episode.
    verdict_holds = np.array([outcome.passed == episodes.passed for outcome in outcomes])
    class_holds = np.array([outcome.grade == episodes.grade for outcome in outcomes])
    verdict_shares = _shares_by_family(tried, verdict_holds)
    class_shares = _shares_by_family(tried, class_holds)
    additive_passes = _additive_pass_rates(study, random)
    margin = _margin(episodes, settings)

    frame = episode_frame(episodes, study.panel.names, settings)[["series", "start", "end", "passed", "class"]]
    frame = frame.assign(
        # Each family weighs the same, however many variations it has.
        robustness=np.mean(list(verdict_shares.values()), axis=0),
        class_robustness=np.mean(list(class_shares.values()), axis=0),
        nearest_flip=_nearest_flips(tried, verdict_holds, _exact_gate_flips(episodes, settings)),
        nearest_class_flip=_nearest_flips(tried, class_holds, [_NO_FLIP] * len(episodes)),
        **{f"robustness_{family}": shares for family, shares in verdict_shares.items()},
        additive_pass_strict=additive_passes["strict"],
        additive_pass_empirical=additive_passes["empirical"],
        advised_gate=_advised_gates(episodes, additive_passes),
        margin=margin,
        marginal=np.abs(margin) < MARGINAL,
    )
    note = (
        f"advised_gate is the loosest that passes at most {TOLERATED_ADDITIVE:.0%} of additive "
        "series as noisy as the episode"
    )
    table = frames.with_notes(frame, [*study.notes, note])
    return frames.with_names(table, study.names_for_people)


def _outcome(episodes: Episodes, varied: Episodes) -> _Outcome:
    """Return the verdict and class of each episode's counterpart among `varied`. One without any has not passed."""
    count = len(episodes)
    original, counterpart = overlaps.equal_positions(episodes.row, varied.row)
    both = Episodes.join([episodes, varied])
    kept = overlaps.match(both, original, counterpart + count, episodes.row[original])
    original = original[kept]
    counterpart = counterpart[kept]

    passed = np.zeros(count, dtype=bool)
    passed[original] = varied.passed[counterpart]
    grade = np.full(count, "None", dtype=object)
    grade[original] = varied.grade[counterpart]
    return _Outcome(passed, grade)


def _shares_by_family(tried: list[Variation], holds: Array) -> dict[str, Array]:
    """Return, for each family and each episode, the share of its variations under which the result holds."""
    families = np.array([variation.family for variation in tried])
    return {family: holds[families == family].mean(axis=0) for family in FAMILIES}


def _exact_gate_flips(episodes: Episodes, settings: Settings) -> list[_Flip]:
    """Return, for each episode, the move of the gate to its own `lgs`, if that would overturn its verdict."""
    gate_decides = gate.curvature_holds(episodes, episodes.frequency, settings) & (episodes.lgs > 0)
    flips = []
    for decides, passed, lgs in zip(gate_decides, episodes.passed, episodes.lgs, strict=True):
        if decides:
            side = "above" if passed else "below"
            flips.append(_Flip(relative_size(abs(lgs - settings.gate), settings.gate), f"gate {side} {lgs:.3f}"))
        else:
            flips.append(_NO_FLIP)
    return flips


def _nearest_flips(tried: list[Variation], holds: Array, known_flips: list[_Flip]) -> Array:
    """Describe the smallest change that overturns each episode's result: a variation, or else its known flip."""
    descriptions = []
    for holds_for_episode, nearest in zip(holds.T, known_flips, strict=True):
        if not holds_for_episode.all():
            smallest = tried[holds_for_episode.argmin()]
            if smallest.size < nearest.size:
                nearest = _Flip(smallest.size, smallest.description)
        descriptions.append(nearest.description)
    return np.array(descriptions, dtype=object)


def _margin(episodes: Episodes, settings: Settings) -> Array:
    """Return the share of its threshold by which the gate's weakest condition holds. It is negative if that fails."""
    conditions = [
        (episodes.lgs, settings.gate),
        (episodes.ncp, settings.min_ncp),
        (episodes.nc, settings.min_nc(episodes.frequency)),
    ]
    margins = [(value - threshold) / np.maximum(threshold, _TINY) for value, threshold in conditions]
    lacks_growth = settings.require_growth & (episodes.growth <= 0)
    margins.append(np.where(lacks_growth, -1, np.inf))
    return np.asarray(np.fmin.reduce(margins))


def _advised_gates(episodes: Episodes, additive_passes: dict[str, Array]) -> Array:
    """Name, for each rising episode, the loosest gate that passes few enough additive series."""
    loosest_first = ["empirical", "strict"]
    is_safe = [additive_passes[name] <= TOLERATED_ADDITIVE for name in loosest_first]
    advised = np.select(is_safe, loosest_first, default="neither")
    return np.where(episodes.growth > 0, advised, np.array(None))


def _additive_pass_rates(study: Study, random: np.random.Generator) -> dict[str, Array]:
    """Return, for each named gate and each episode, how often the gate passes an additive series like it."""
    count = len(study.episodes)
    rates = {name: np.zeros(count) for name in GATES}
    for first in progress.track(range(0, count, _EPISODES_AT_ONCE), "Simulating additive growth"):
        batch = range(first, min(first + _EPISODES_AT_ONCE, count))
        look_alikes = Panel.join([_additive_look_alikes(study, index, random) for index in batch])
        for name, threshold in GATES.items():
            found = scan(look_alikes, replace(study.settings, gate=threshold), judging=False).episodes
            passes = np.bincount(found.row, found.passed, minlength=len(batch) * ADDITIVE_DRAWS) > 0
            rates[name][batch] = passes.reshape(len(batch), ADDITIVE_DRAWS).mean(axis=1)
    return rates


def _additive_look_alikes(study: Study, index: int, random: np.random.Generator) -> Panel:
    """Draw additive series as long as this episode's series, with the episode's first level, increment and noise."""
    episodes = study.episodes
    periods, values = study.panel.one(episodes.row[index])
    levels = values[(periods >= episodes.start[index]) & (periods <= episodes.end[index])]
    # The difference of two independent increments has twice the variance of one.
    noise = np.diff(levels, 2).std(ddof=1) / np.sqrt(2)
    length = min(len(values), _LONGEST_ADDITIVE)
    increments = random.normal(np.diff(levels).mean(), noise, (ADDITIVE_DRAWS, length))
    increments[:, 0] = levels[0]
    unnamed = named([""] * ADDITIVE_DRAWS, episodes.frequency[index])
    return Panel.from_matrix(increments.cumsum(axis=1), series=unnamed)
