"""A user's own simulation: every regime, under every combination of the conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from monitor import progress
from monitor.analysis.trials.simulation import ratios
from monitor.analysis.trials.simulation.regimes import Made, Process, Regime, Size
from monitor.method.settings import Settings
from monitor.results import frames
from monitor.results.rows import Row

_NUMBERS = ("paper", "rho", "rho_b", "correlation", "noise")


@dataclass(frozen=True)
class Grid:
    """What is simulated."""

    regimes: Mapping[str, Regime]
    sizes: Sequence[Size]
    settings: Sequence[Settings]


def processes(
    roots: Sequence[float], second_roots: Sequence[float], correlations: Sequence[float]
) -> dict[str, Regime]:
    """Name an autoregression for each root or, if there are correlations, a pair for each combination."""
    if not correlations:
        return {f"rho={root:.10g}": Process((root,)) for root in roots}
    found: dict[str, Regime] = {}
    seconds: list[float | None] = [*second_roots] or [None]
    for root, second, correlation in product(roots, seconds, correlations):
        name = f"rho={root:.10g}" + ("" if second is None else f"/{second:.10g}") + f" r={correlation:.10g}"
        found[name] = Process((root, root if second is None else second), correlation)
    return found


def simulate(grid: Grid, seed: int) -> pd.DataFrame:
    """Return a row for each figure at each point of a grid.

    Every point draws from the same seed. So a curve is smooth, and no point depends on which others there are.
    """
    rows: list[Row] = []
    points = list(product(grid.sizes, grid.regimes.items()))
    for size, (name, regime) in progress.track(points, "Simulating"):
        levels = regime.draw(np.random.default_rng(seed), size)
        for settings in grid.settings:
            about = {"table": len(levels), **_columns(regime, size), "rule": settings.windows, "gate": settings.gate}
            for statistic, ratio in ratios.measured(levels, settings).items():
                figures = {"value": ratio.value, "paper": None, "standard_error": ratio.standard_error}
                figures |= {"reproduced": None, "cases": ratio.cases}
                rows.append({"regime": name, "statistic": statistic, **figures, **about})
    frame = pd.DataFrame(rows).drop(columns="cases").astype({**dict.fromkeys(_NUMBERS, float), "reproduced": "boolean"})
    is_made = any(isinstance(regime, Made) for regime in grid.regimes.values())
    size = grid.sizes[0]
    burn_in = None if is_made else size.burn_in
    how = {"seed": seed, "replications": size.replications, "burn_in": burn_in}
    return frames.with_settings(
        frame, "simulate", {None: grid.settings[0]}, few_cases=ratios.with_few_cases(rows), **how
    )


def _columns(regime: Regime, size: Size) -> Row:
    """Describe how one point's series are drawn."""
    if isinstance(regime, Made):
        return {"rho": None, "rho_b": None, "correlation": None, "length": size.length, "noise": None}
    first, second = (*regime.roots, None)[:2]
    return {
        "rho": first,
        "rho_b": second,
        "correlation": regime.correlation,
        "length": size.length,
        "noise": size.noise,
    }
