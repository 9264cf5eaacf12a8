"""How a panel's warnings, each rule's calls and the forecasts would have fared, replayed with no look-ahead."""

from collections.abc import Iterator
from dataclasses import replace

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
from monitor.results import frames
from monitor.series.arrays import Array, run_starts
from monitor.series.periods import ANNUAL
from monitor.text import counted
from monitor.wording.reasons import caveat

COLUMNS = ["measure", "value", "expected", "count"]
BANDS = (0, 0.05, 0.15, 0.3, 0.5, 0.7, 1)
CUT_OFFS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5)
FEWEST_BOOMS = 5
MOST_ORIGINS = 300_000

Measure = tuple[str, float, float, int]


def backtest(study: Study) -> pd.DataFrame:
    """`count` is what each value rests on; `expected` is the mean probability that was given."""
    annual = study.panel.take(study.panel.frequency == ANNUAL)
    tallies = Yardstick.of(annual).every_rule(study.settings)
    of_rules = [
        (f"{rule}_{name}", value, np.nan, count)
        for rule, tally in tallies.items()
        for name, (value, count) in tally.measures().items()
    ]
    frame = pd.DataFrame(
        [*_of_spans(study), *_of_probabilities(study), *of_rules, *_of_forecasts(study)], columns=COLUMNS
    )
    in_years = ["booms are dated in years, so finer series are left out of them"] * (len(annual) < len(study.panel))
    doubts = {caveat(study.settings, int(frequency)) for frequency in np.unique(study.panel.frequency)}
    return frames.with_notes(frame, [*study.notes, *filter(None, doubts), *in_years, _advice(tallies, study.settings)])


def _advice(tallies: dict[str, Tally], settings: Settings) -> str:
    """The rule that best balances catching booms in time with being right: the harmonic mean of the two."""
    booms = tallies[SPREADSHEET].booms
    if booms < FEWEST_BOOMS:
        return (
            f"{counted(booms, 'boom')} in these data cannot show which rule to choose; on other data, --windows "
            "sustained is best for keeping watch, with a lower --pace for slower series"
        )

    def balance(rule: str) -> float:
        in_time, right = tallies[rule].in_time / booms, tallies[rule].right / max(tallies[rule].calls, 1)
        return 2 * in_time * right / (in_time + right or 1)

    best = max(RULES, key=balance)
    tally, paced = tallies[best], "; booms are judged by doubling in eight years, whatever the --pace"
    return (
        f"to keep watch on these data, choose --windows {best}: it caught {tally.in_time:,} of their {booms:,} booms "
        f"in time, and {tally.right:,} of its {counted(tally.calls, 'call')} were right"
        + "; the spreadsheet rule did better still" * (balance(SPREADSHEET) > balance(best))
        + paced * (settings.pace != Settings.pace)
    )


def _of_forecasts(study: Study) -> Iterator[Measure]:
    cases = Cases.of(study.years, most=MOST_ORIGINS)
    outcomes, ours = cases.growth[: len(SCORED_YEARS)], forecast.growth(cases.history, SCORED_YEARS)
    known, inside = np.isfinite(outcomes), held(ours, outcomes)
    yield _mean("forecast_loss", pinball(ours, outcomes)[known])
    yield _mean("forecast_loss_of_constant", pinball(constant_baseline(SCORED_YEARS), outcomes)[known])
    yield _mean("forecast_held", inside[known], 0.9)
    for years, own, scored in zip(SCORED_YEARS, inside, known, strict=True):
        yield _mean(f"forecast_held_year_{years}", own[scored], 0.9)
    last = outcomes[forecast.RISE_YEARS - 1]
    chance = chance_above(ours[:, forecast.RISE_YEARS - 1], np.log(forecast.RISE))[np.isfinite(last)]
    yield _mean("half_again", last[np.isfinite(last)] >= np.log(forecast.RISE), _mean("", chance)[1])


def _mean(name: str, values: "pd.Series[bool] | pd.Series[float] | Array", expected: float = np.nan) -> Measure:
    return name, float(np.mean(values)) if len(values) else np.nan, expected, len(values)


def _of_spans(study: Study) -> Iterator[Measure]:
    events, panel = pd.DataFrame(vars(study.replay.events)), study.panel
    rows, quiet = events["row"].to_numpy(), (events["state"] == "quiet").to_numpy()
    # A span goes on while the series is not quiet, or comes back with the same start.
    span = np.cumsum(run_starts(rows) | (np.roll(quiet, 1) & run_starts(events["start"].to_numpy())))
    first = {
        kind: events["period"].where(events["kind"] == kind).groupby(span).min()
        for kind in ("early_warning", "confirmed", "downgraded")
    }
    spans = (
        events.groupby(span)
        .agg(row=("row", "first"), began=("period", "first"), state=("state", "last"), frequency=("frequency", "first"))
        .assign(**first)
    )
    spans["confirms"], live = spans["confirmed"].notna(), spans["state"] != "quiet"
    settled = spans[(spans["began"] + HORIZON <= panel.last[spans["row"]]) & (spans["confirms"] | ~live)]
    warned, confirmed = settled[settled["early_warning"] == settled["began"]], settled[settled["confirms"]]
    lead = (confirmed["confirmed"] - confirmed["began"]) / confirmed["frequency"]
    years, warnings = (float((panel.counts / panel.frequency).sum()), int((events["kind"] == "early_warning").sum()))
    yield "warnings_per_100_series_years", 100 * warnings / years if years else np.nan, np.nan, warnings
    yield _mean("precision", warned["confirms"])
    yield _mean("recall", lead > 0)
    yield _mean("recall_two_years_ahead", lead >= 2)
    yield (
        "median_lead_years",
        float(lead[lead > 0].median()) if (lead > 0).any() else np.nan,
        np.nan,
        int((lead > 0).sum()),
    )
    yield _mean("downgraded", confirmed.loc[confirmed["state"] == "quiet", "downgraded"].notna())
    yield "spans_too_recent", len(spans) - len(settled), np.nan, len(spans)


def _of_probabilities(study: Study) -> Iterator[Measure]:
    readings = warning_readings(study.panel, replace(study.settings, max_episodes=0))
    every = study.settings.rule.chance(readings.state, readings.figures, readings.steps, study.settings)
    chance, outcome = every[readings.raised], readings.confirmed[readings.raised]
    yield _mean("confirmed_within_3", outcome, _mean("", chance)[1])
    yield "brier_skill", brier_skill(chance, outcome), np.nan, len(chance)
    yield "brier_skill_every_period", brier_skill(every, readings.confirmed), np.nan, len(every)
    band = np.searchsorted(BANDS[1:-1], chance, "right")
    for index in np.unique(band):
        yield _mean(
            f"reliability_{BANDS[index]:g}_to_{BANDS[index + 1]:g}",
            outcome[band == index],
            float(chance[band == index].mean()),
        )
    for cut_off in CUT_OFFS:
        yield _mean(f"precision_from_{cut_off:g}", outcome[chance >= cut_off])
        yield _mean(f"kept_from_{cut_off:g}", chance[outcome] >= cut_off)
