"""Fits `forecast_table.py`. `make tables` runs it on the reference panels."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

import numpy as np

from benchmarks.fitting import quantile_fit
from benchmarks.fitting.quantile_fit import Examples
from monitor.method.fitted.forecasts import assets, rebound, trend
from monitor.method.fitted.forecasts.forecast import LONGEST, Target
from monitor.method.fitted.forecasts.forecast_cases import Cases
from monitor.method.fitted.forecasts.forecast_table import COEFFICIENTS
from monitor.method.fitted.forecasts.quantiles import Weights
from monitor.method.growth.slumps import NO_PEAK, Slumps
from monitor.series.arrays import Array

# No panel may outvote the others, so each gives a seeded sample of its origins.
ORIGINS_A_PANEL = 4000
SLUMPS_A_PANEL = 600
TREND_RIDGE = 1e-4
REBOUND_RIDGE = 1e-3
ASSET_RIDGE = 1e-5
# The travel panels' slumps since this year weigh as much, in all, as the slumps of all the other panels together.
PANDEMIC = 2020
EARLIER_SLUMPS_WEIGHT = 0.2
# A panel with fewer slumps than this weighs less, in proportion.
FULL_WEIGHT_FROM = 100


class Weighted(NamedTuple):
    """Cases, with the weight that each has in a fit."""

    cases: Cases
    weight: Array


def fit(general: Sequence[Cases], travel: Sequence[Cases]) -> dict[str, Weights]:
    """Fit the trend to the general panels, and then the rebound to the slumps of all. The rest stay as shipped."""
    return with_rebound(fit_trend(general), general, travel)


def fit_trend(panels: Sequence[Cases]) -> dict[str, Weights]:
    """Fit the weights of the ordinary model."""
    random = np.random.default_rng(0)
    cases = Cases.join([panel.unbroken().sample(ORIGINS_A_PANEL, random) for panel in panels])
    return {of: quantile_fit.fit(_trend_examples(cases, of), TREND_RIDGE) for of in get_args(Target)}


def with_rebound(trends: dict[str, Weights], general: Sequence[Cases], travel: Sequence[Cases]) -> dict[str, Weights]:
    """Add the weights of the rebound to those of the trend."""
    slumps = _weighted_slumps(general, travel)
    weights = COEFFICIENTS | trends
    for of in get_args(Target):
        weights[f"{of} after a slump"] = quantile_fit.fit(_rebound_examples(slumps, of, trends[of]), REBOUND_RIDGE)
    return weights


def with_assets(weights: dict[str, Weights], prices: Sequence[Cases]) -> dict[str, Weights]:
    """Fit the weights for the price of an asset, to these panels of such prices."""
    random = np.random.default_rng(0)
    cases = Cases.join([panel.unbroken().sample(ORIGINS_A_PANEL, random) for panel in prices])
    fitted = {}
    for of in get_args(Target):
        outcomes = cases.outcomes(of)
        ahead, origins = np.nonzero(np.isfinite(outcomes))
        years = ahead + 1
        path = trend.Path.of(np.log(cases.values / cases.values[-1])[:, origins])
        ordinary = trend.shape(path, weights[of], years)
        importance = 1 / ordinary.width
        importance /= importance @ ordinary.width
        terms = assets.terms(path, years)
        examples = Examples(terms, years, outcomes[ahead, origins], ordinary.width, importance, ordinary)
        fitted[f"{of} of an asset"] = quantile_fit.fit(examples, ASSET_RIDGE)
    return weights | fitted


def _trend_examples(cases: Cases, of: Target) -> Examples:
    """Turn cases into the examples that the trend is fitted to."""
    outcomes = cases.outcomes(of)
    # Each origin serves for every third horizon: its outcomes are too alike to be worth more.
    every_third = np.add.outer(range(LONGEST), range(len(cases))) % 3 == 0
    ahead, origins = np.nonzero(np.isfinite(outcomes) & every_third)
    years = ahead + 1
    path = trend.Path.of(np.log(cases.values / cases.values[-1])[:, origins])
    terms = trend.terms(path)
    growth = {name: years * pace for name, pace in terms.centre.items()}
    # Errors count in proportion to the usual error, partly: else the roughest series and furthest years decide all.
    usual = path.old_noise * years**0.7
    importance = usual**-0.5 / np.sum(usual**0.5)
    return Examples(terms._replace(centre=growth), years, outcomes[ahead, origins], usual, importance)


def _weighted_slumps(general: Sequence[Cases], travel: Sequence[Cases]) -> Weighted:
    """Sample each panel's cases that have had a slump, and weigh them."""
    groups = [(panel, len(travel) / len(general)) for panel in general]
    groups += [(panel.take(panel.year >= PANDEMIC), 1) for panel in travel]
    groups += [(panel.take(panel.year < PANDEMIC), EARLIER_SLUMPS_WEIGHT) for panel in travel]
    random = np.random.default_rng(0)
    samples = []
    weights = []
    for cases, weight in groups:
        slumped = Slumps.of(cases.history.levels).latest_peak_row != NO_PEAK
        sample = cases.take(slumped).sample(SLUMPS_A_PANEL, random)
        samples.append(sample)
        weights.append(np.full(len(sample), weight / max(len(sample), FULL_WEIGHT_FROM)))
    return Weighted(Cases.join(samples), np.concatenate(weights))


def _rebound_examples(slumps: Weighted, of: Target, trend_weights: Weights) -> Examples:
    """Turn cases that have had a slump into the examples that the rebound is fitted to."""
    outcomes = slumps.cases.outcomes(of)
    ahead, origins = np.nonzero(np.isfinite(outcomes))
    years = ahead + 1
    found = Slumps.of(slumps.cases.history.levels).calmed().take(origins)
    reading = rebound.read(found, trend_weights, years)
    ordinary = reading.ordinary
    terms = reading.terms
    # About a third of a rebound is in doubt, beside the ordinary noise.
    usual = ordinary.gaps[1] + ordinary.gaps[2] + (terms.centre["gap"] + terms.centre["climb"]) / 3
    importance = slumps.weight[origins] * usual**-0.75 / np.sqrt(years)
    importance /= importance @ usual
    return Examples(terms, years, outcomes[ahead, origins], usual, importance, prior=ordinary)
