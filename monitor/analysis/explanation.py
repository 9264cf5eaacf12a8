"""Why one series stands as it does: the makings of `explain`, the plots and the report."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from monitor.analysis import forecasts, next_value
from monitor.analysis.rows import Row
from monitor.analysis.study import Study
from monitor.method import score, wording
from monitor.method.arrays import Array, Columns, at_least, records
from monitor.method.detector import Trace
from monitor.method.outlook import describe
from monitor.method.periods import NEVER, label
from monitor.method.scan import blocks, drive
from monitor.method.settings import Settings
from monitor.method.state import State
from monitor.method.statistics import all_statistics, measure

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
    status: Row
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

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


def sentence(status: Row) -> str:
    pace, name = wording.pace(status["annual_growth"]), status["series"]
    if status["state"] == "confirmed" and status["windows"] == "sustained":
        return (
            f"{name} is in a sustained boom as of {status['period']}: since {status['start']} it has grown {pace}. "
            f"It is {'also' if status['path_explosive'] else 'not'} path-explosive by the paper's gate."
        )
    if status["state"] == "confirmed":
        return f"{name} is confirmed as of {status['period']}: since {status['start']} it has grown {pace}."
    if status["state"] == "early_warning":
        return (
            f"{name} is in early warning as of {status['period']}: since {status['start']} it has "
            f"grown {pace}. It {status['why']}. "
            f"The chance that it confirms within three periods is {wording.chance(status['probability'])}."
        )
    hint = f" But it is {status['hint']}." if status["hint"] else ""
    return f"{name} is quiet{' as of ' + status['period'] if status['period'] else ''}: {status['why']}.{hint}"


def conditions(figures: Row, frequency: int, settings: Settings) -> list[Row]:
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


def paths(study: Study) -> Columns:
    """Where each series stood after each of its observations, in the panel's own order."""
    start = State.fresh(study.panel.frequency, study.settings)
    seen: list[Array] = [np.arange(0)]
    states = [start[seen[0]]]

    def watch(rows: Array, state: State) -> None:
        seen.append(rows)
        states.append(state[np.arange(len(rows))])

    for rows in blocks(study.panel):
        drive(study.panel, study.settings, start, rows, Trace(episodes=False), watch)
    return describe(State.join(states)[np.argsort(np.concatenate(seen), kind="stable")], study.settings) | {
        "value": study.panel.values
    }


def span_in_focus(study: Study) -> tuple[str | None, Row]:
    """For a study of one series: the words for its present span, or else its latest episode, and their figures."""
    state, frequency = study.replay.state, int(study.panel.frequency[0])

    def dates(start: int, end: int) -> str:
        graded = max(start, end - study.settings.max_width + 1)
        part = f" (graded from {label(graded, frequency)})" if graded > start else ""
        return f"{label(start, frequency)} to {label(end, frequency)}{part}"

    if state.start[0] != NEVER:
        figures = records(measure(state, np.arange(1), study.settings, all_statistics, study.settings.baseline))[0]
        return f"the present span, {dates(state.start[0], state.end[0])}", figures
    for figures in records(study.replay.episodes)[-1:]:
        return f"the latest episode, {dates(figures['start'], figures['end'])}", figures
    return None, {}


def explain(study: Study) -> Explanation:
    """For a study of one series."""
    status, frequency = study.status()[0], int(study.panel.frequency[0])
    (span, figures), limits = span_in_focus(study), score.thresholds(frequency, study.settings)
    events: dict[str, list[str]] = {}
    for event in study.events():
        events.setdefault(event["period"], []).append(event["kind"])
    path = [
        {
            "period": (period := label(step["period"], frequency)),
            "value": step["value"],
            "state": step["state"],
            "reason": step["reason"],
        }
        | {name: wording.defined(step[name]) for name in ("nc", "lgs", "probability")}
        | {"events": events.get(period, [])}
        for step in records(paths(study))
    ]
    ranges = next_value.ranges(study)
    return Explanation(
        series=status["series"],
        sentence=sentence(status),
        status=status,
        span=span,
        gate=conditions(figures, frequency, study.settings) if span else [],
        statistics=[
            {
                "layer": layer,
                "statistic": name,
                "value": wording.defined(figures[name]),
                "score_threshold": limits.get(name),
                "meaning": meaning,
            }
            for layer, meanings in (LAYERS if span else {}).items()
            for name, meaning in meanings.items()
        ],
        path=path,
        next_period=label(study.panel.last[0] + 1, frequency) if ranges else None,
        next_values=[each._asdict() | {"high": wording.defined(each.high)} for each in ranges],
        notes=study.notes,
        forecast=forecasts.sentences(forecasts.latest_values(study), study.years.last)[0],
        provisional=wording.provisional(status),
        rule=wording.boom_rule(study.settings) if study.settings.sustained else None,
    )
