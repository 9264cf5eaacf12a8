"""How a panel's warnings, each rule's calls and the forecasts would have fared, replayed with no look-ahead."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from monitor.analysis.study import Study
from monitor.analysis.trials.yardstick import SPREADSHEET, Tally, Yardstick
from monitor.method.fitted.chances.warning_chance import HORIZON
from monitor.method.fitted.chances.warning_outcomes import brier_skill, warning_readings
from monitor.method.fitted.forecasts import forecast
from monitor.method.fitted.forecasts.forecast_cases import SCORED_YEARS, Cases, constant_baseline
from monitor.method.fitted.forecasts.quantiles import chance_above, held, pinball
from monitor.method.rules import RULES
from monitor.method.settings import Settings
from monitor.method.states import are_live
from monitor.method.windows.registry import finder_of
from monitor.results import frames
from monitor.series.arrays import Array, run_starts
from monitor.series.periods import ANNUAL
from monitor.text import counted
from monitor.wording.reasons import caveat

# The edges of the bands in which the probabilities given are set against what happened.
BANDS = (0, 0.05, 0.15, 0.3, 0.5, 0.7, 1)
# The probabilities below which a channel might ignore a warning.
CUT_OFFS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
# Fewer booms than this cannot show which rule is best.
FEWEST_BOOMS = 5
# The most forecasts that are scored, which bounds the time and memory used.
MOST_ORIGINS = 300_000
# The share of outcomes that a forecast's interval is meant to hold.
_INTERVAL_LEVEL = 0.9

COLUMNS = ["measure", "value", "expected", "count"]


class Measure(NamedTuple):
    """One row of the table."""

    name: str
    value: float
    expected: float  # the mean probability that was given, or NaN if none was
    cases: int  # how many cases the value rests on


def backtest(study: Study) -> pd.DataFrame:
    """Return a row for each measure of the warnings, their probabilities, the rules and the forecasts.

    `count` is what each value rests on, and `expected` is the mean probability that was given.
    """
    annual = study.panel.take(study.panel.frequency == ANNUAL)
    tallies = Yardstick.of(annual).every_rule(study.settings)
    measures = [
        *_warning_measures(study),
        *_probability_measures(study),
        *_rule_measures(tallies),
        *_forecast_measures(study),
    ]

    caveats = {caveat(study.settings, int(frequency)) for frequency in np.unique(study.panel.frequency)}
    notes = [*study.notes, *filter(None, caveats)]
    if len(annual) < len(study.panel):
        notes.append("booms are dated in years, so finer series are left out of them")
    notes.append(_advice(tallies, study.settings))
    return frames.with_notes(pd.DataFrame(measures, columns=COLUMNS), notes)


def _warning_measures(study: Study) -> Iterator[Measure]:
    """Measure how often warnings came, how often they were confirmed, and how early they were."""
    panel = study.panel
    events = pd.DataFrame(vars(study.replay.events))
    series_years = float((panel.counts / panel.frequency).sum())
    warning_count = int((events["kind"] == "early_warning").sum())
    warning_rate = 100 * warning_count / series_years if series_years else np.nan
    yield Measure("warnings_per_100_series_years", warning_rate, np.nan, warning_count)

    spans = _spans(events)
    old_enough = spans["began"] + HORIZON <= panel.last[spans["row"]]
    decided = spans["confirms"] | ~are_live(spans["state"])
    settled = spans[old_enough & decided]
    began_as_warning = settled[settled["early_warning"] == settled["began"]]
    yield _mean_measure("precision", began_as_warning["confirms"])

    confirmed = settled[settled["confirms"]]
    lead_years = (confirmed["confirmed"] - confirmed["began"]) / confirmed["frequency"]
    yield _mean_measure("recall", lead_years > 0)
    yield _mean_measure("recall_two_years_ahead", lead_years >= 2)
    real_leads = lead_years[lead_years > 0]
    median_lead = float(real_leads.median()) if len(real_leads) else np.nan
    yield Measure("median_lead_years", median_lead, np.nan, len(real_leads))

    finished = confirmed[~are_live(confirmed["state"])]
    yield _mean_measure("downgraded", finished["downgraded"].notna())
    yield Measure("spans_too_recent", len(spans) - len(settled), np.nan, len(spans))


def _spans(events: pd.DataFrame) -> pd.DataFrame:
    """Group events into spans. Each has its first period, its last state, and the period of each kind's first event."""
    # A span goes on while the series is not quiet, or comes back with the same start.
    new_series = run_starts(events["row"].to_numpy())
    new_start = run_starts(events["start"].to_numpy())
    was_quiet = np.roll(~are_live(events["state"].to_numpy()), 1)
    span_number = np.cumsum(new_series | (was_quiet & new_start))

    spans = events.groupby(span_number).agg(
        row=("row", "first"),
        began=("period", "first"),
        state=("state", "last"),
        frequency=("frequency", "first"),
    )
    for kind in ("early_warning", "confirmed", "downgraded"):
        spans[kind] = events["period"].where(events["kind"] == kind).groupby(span_number).min()
    spans["confirms"] = spans["confirmed"].notna()
    return spans


def _probability_measures(study: Study) -> Iterator[Measure]:
    """Measure how well the warnings' probabilities foretold confirmation."""
    readings = warning_readings(study.panel, replace(study.settings, max_episodes=0))
    every_chance = finder_of(study.settings).chance(readings.state, readings.figures, readings.steps, study.settings)
    # Most measures take a warning only in the period in which it was raised.
    chance = every_chance[readings.raised]
    confirmed = readings.confirmed[readings.raised]
    yield _mean_measure("confirmed_within_3", confirmed, expected=_mean(chance))
    yield Measure("brier_skill", brier_skill(chance, confirmed), np.nan, len(chance))
    yield Measure("brier_skill_every_period", brier_skill(every_chance, readings.confirmed), np.nan, len(every_chance))

    bands = np.searchsorted(BANDS[1:-1], chance, "right")
    for band in np.unique(bands):
        in_band = bands == band
        name = f"reliability_{BANDS[band]:g}_to_{BANDS[band + 1]:g}"
        yield _mean_measure(name, confirmed[in_band], expected=_mean(chance[in_band]))
    for cut_off in CUT_OFFS:
        yield _mean_measure(f"precision_from_{cut_off:g}", confirmed[chance >= cut_off])
        yield _mean_measure(f"kept_from_{cut_off:g}", chance[confirmed] >= cut_off)


def _rule_measures(tallies: dict[str, Tally]) -> Iterator[Measure]:
    """Measure each rule's calls against the booms that really happened."""
    for rule, tally in tallies.items():
        for name, (value, cases) in tally.measures().items():
            yield Measure(f"{rule}_{name}", value, np.nan, cases)


def _forecast_measures(study: Study) -> Iterator[Measure]:
    """Measure the forecasts that would have been made from each past year."""
    cases = Cases.of(study.years, most=MOST_ORIGINS)
    outcomes = cases.growth[: len(SCORED_YEARS)]
    quantiles = forecast.growth(cases.history, SCORED_YEARS)
    known = np.isfinite(outcomes)
    yield _mean_measure("forecast_loss", pinball(quantiles, outcomes)[known])
    yield _mean_measure("forecast_loss_of_constant", pinball(constant_baseline(SCORED_YEARS), outcomes)[known])

    in_interval = held(quantiles, outcomes)
    yield _mean_measure("forecast_held", in_interval[known], expected=_INTERVAL_LEVEL)
    for years, held_that_year, known_that_year in zip(SCORED_YEARS, in_interval, known, strict=True):
        yield _mean_measure(f"forecast_held_year_{years}", held_that_year[known_that_year], expected=_INTERVAL_LEVEL)

    rise_year = forecast.RISE_YEARS - 1
    log_rise = np.log(forecast.RISE)
    rose = outcomes[rise_year] >= log_rise
    chance = chance_above(quantiles[:, rise_year], log_rise)
    yield _mean_measure("half_again", rose[known[rise_year]], expected=_mean(chance[known[rise_year]]))


def _mean(values: "pd.Series[bool] | pd.Series[float] | Array") -> float:
    """Return the mean, or NaN if there are no values."""
    return float(np.mean(values)) if len(values) else np.nan


def _mean_measure(name: str, values: "pd.Series[bool] | pd.Series[float] | Array", expected: float = np.nan) -> Measure:
    """Return the measure whose value is the mean of these."""
    return Measure(name, _mean(values), expected, len(values))


def _advice(tallies: dict[str, Tally], settings: Settings) -> str:
    """Recommend the rule that best balances catching booms in time with being right."""
    booms = tallies[SPREADSHEET].booms
    if booms < FEWEST_BOOMS:
        return (
            f"{counted(booms, 'boom')} in these data cannot show which rule to choose; on other data, --rule "
            "sustained is best for keeping watch, with a lower --pace for slower series"
        )

    best = max(RULES, key=lambda rule: _f_score(tallies[rule]))
    tally = tallies[best]
    advice = (
        f"to keep watch on these data, choose --rule {best}: it caught {tally.in_time:,} of their {booms:,} booms "
        f"in time, and {tally.right:,} of its {counted(tally.calls, 'call')} were right"
    )
    if _f_score(tallies[SPREADSHEET]) > _f_score(tally):
        advice += "; a spreadsheet's 10% a year over five years struck a better balance of the two"
    if settings.pace != Settings.pace:
        advice += "; booms are judged by doubling in eight years, whatever the --pace"
    return advice


def _f_score(tally: Tally) -> float:
    """Return the harmonic mean of the share of booms caught in time and the share of calls that were right."""
    recall = tally.in_time / tally.booms
    precision = tally.right / max(tally.calls, 1)
    if recall + precision == 0:
        return 0.0
    return 2 * recall * precision / (recall + precision)
