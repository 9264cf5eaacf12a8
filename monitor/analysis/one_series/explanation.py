"""Why one series stands as it does: the makings of `explain`, the plots and the report."""

import textwrap
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np

from monitor.analysis.one_series import forecasts, next_value, slump_dates
from monitor.analysis.study import Study
from monitor.method import score
from monitor.method.detector import Trace
from monitor.method.findings import Span, Spans, Statistics
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.method.scan import blocks, drive
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import all_statistics, measure
from monitor.method.status import spans
from monitor.results.rows import Row, StatusRow
from monitor.series.arrays import Array, at_least
from monitor.series.periods import NEVER, label
from monitor.wording import sentences, setbacks
from monitor.wording.figures import defined

LAYERS = {
    "Shape of the level": {
        "alpha2": "how much the level bends upward",
        "cp": "share of periods that accelerated",
        "mg": "average growth per period",
    },
    "Growth rate": {
        "beta1": "whether the rate is rising (+) or falling (-)",
        "gp": "share of periods in which the rate rose",
        "gr": "the rate, as a multiple of that before the span",
    },
    "Curvature": {
        "nc": "acceleration, relative to the level",
        "ncp": "share of periods with positive curvature",
        "nct": "whether curvature is building (+) or fading (-)",
    },
    "On a log scale": {
        "ll": "how straight the path is (1 is exact)",
        "lgs": "how steady the rate is (1 is constant)",
        "lgt": "whether the log rate is rising (+) or falling (-)",
    },
}


@dataclass
class Explanation:
    """`gate` and `statistics` are of `span`: the present one, or else the latest episode."""

    series: str
    sentence: str
    status: StatusRow
    span: str | None
    gate: list[Row]
    statistics: list[Row]
    path: list[Row]
    next_period: str | None
    next_values: list[Row]
    notes: list[str]
    rule: str | None = None  # the sustained rule in words, where it and not the gate decides the state
    forecast: str | None = None
    provisional: str | None = None
    lost_ground: str | None = None  # its slumps, and any rise that an old peak hides, in words
    slumps: list[Row] = field(default_factory=list)

    def __repr__(self) -> str:
        gate = [
            f"  {row['condition']}: {row['value']:.3g}, needs {row['threshold']:.3g}"
            for row in self.gate
            if row["value"] is not None
        ]
        lines = [
            self.sentence,
            self.lost_ground,
            self.provisional,
            self.forecast,
            self.rule,
            *[f"The gate, on {self.span}:"] * bool(gate),
        ]
        return "\n".join(
            [*(textwrap.fill(line, 100) for line in lines if line), *gate, *(f"Note: {each}" for each in self.notes)]
        )

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def conditions(figures: Mapping[str, float], frequency: int, settings: Settings) -> list[Row]:
    """Each test that a span must pass, with its margin."""
    tests = [
        ("nc", "Curvature", settings.min_nc(frequency)),
        ("ncp", "Share accelerating", settings.min_ncp),
        ("lgs", "Steadiness", settings.gate),
        ("growth", "Total growth", settings.min_growth),
    ]
    rows = []
    for name, words, threshold in tests:
        value = figures[name] if settings.require_growth or name != "growth" else abs(figures[name])
        rows.append(
            {
                "statistic": name,
                "condition": words,
                "value": value,
                "threshold": threshold,
                "margin": value - threshold,
                "holds": bool(at_least(value, threshold)),
            }
        )
    return rows


def paths(study: Study) -> Spans:
    """Where each series stood after each of its observations, in the panel's own order."""
    start = State.fresh(study.panel.frequency, study.settings)
    seen: list[Array] = [np.arange(0)]
    states = [start[seen[0]]]

    def watch(rows: Array, state: State) -> None:
        seen.append(rows)
        states.append(state[np.arange(len(rows))])

    for rows in blocks(study.panel):
        drive(study.panel, study.settings, start, rows, Trace(episodes=False), watch)
    return spans(State.join(states)[np.argsort(np.concatenate(seen), kind="stable")], study.settings)


def span_in_focus(study: Study) -> tuple[str | None, dict[str, float]]:
    """For a study of one series: the words for its present span, or else its latest episode, and their statistics."""
    state, frequency = study.replay.state, int(study.panel.frequency[0])

    def dates(start: int, end: int) -> str:
        graded = max(start, end - study.settings.max_width + 1)
        part = f" (graded from {label(graded, frequency)})" if graded > start else ""
        return f"{label(start, frequency)} to {label(end, frequency)}{part}"

    def latest(statistics: Statistics) -> dict[str, float]:
        return {each.name: float(getattr(statistics, each.name)[-1]) for each in fields(Statistics)}

    if state.start[0] != NEVER:
        statistics = measure(state, np.arange(1), study.settings, all_statistics, study.settings.baseline)
        return f"the present span, {dates(state.start[0], state.end[0])}", latest(statistics)
    if len(episodes := study.replay.episodes):
        return f"the latest episode, {dates(episodes.start[-1], episodes.end[-1])}", latest(episodes)
    return None, {}


def explain(study: Study) -> Explanation:
    """For a study of one series."""
    status, frequency = study.status()[0], int(study.panel.frequency[0])
    (span, figures), limits = span_in_focus(study), score.thresholds(frequency, study.settings)
    events: dict[str | None, list[str]] = {}
    for event in study.events():
        events.setdefault(event["period"], []).append(event["kind"])
    path = [
        {
            "period": (period := label(step.period, frequency)),
            "value": value,
            "state": step.state,
            "reason": step.reason,
        }
        | {"nc": defined(step.nc), "lgs": defined(step.lgs), "probability": defined(step.probability)}
        | {"events": events.get(period, [])}
        for step, value in zip(paths(study).each(Span), study.panel.values.tolist(), strict=True)
    ]
    ranges = next_value.ranges(study)
    slumps = slump_dates.of(study)
    return Explanation(
        series=status["series"],
        sentence=sentences.status_sentence(status),
        status=status,
        span=span,
        gate=conditions(figures, frequency, study.settings) if span else [],
        statistics=[
            {
                "layer": layer,
                "statistic": name,
                "value": defined(figures[name]),
                "score_threshold": limits.get(name),
                "meaning": meaning,
            }
            for layer, meanings in (LAYERS if span else {}).items()
            for name, meaning in meanings.items()
        ],
        path=path,
        next_period=label(study.panel.last[0] + 1, frequency) if ranges else None,
        next_values=[each._asdict() | {"high": defined(each.high)} for each in ranges],
        notes=[*study.notes, *forecasts.caveats(study, study.outlook.quantiles([RISE_YEARS]))],
        forecast=forecasts.sentences(study.outlook)[0],
        provisional=sentences.provisional(status),
        rule=study.settings.rule.definition(study.settings),
        lost_ground=setbacks.summary(status, slumps),
        slumps=[slump._asdict() for slump in slumps],
    )
