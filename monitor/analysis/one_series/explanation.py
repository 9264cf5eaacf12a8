"""Why one series stands as it does: what `explain`, the plots and the report are made from."""

import textwrap
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from monitor.analysis.one_series import forecasts, next_value, slump_dates
from monitor.analysis.study import Study
from monitor.capacities import sentences as capacity_reasons
from monitor.method.detector import Trace
from monitor.method.detector_state import DetectorState
from monitor.method.findings import Span, Spans, Statistics
from monitor.method.fitted.forecasts.forecast import RISE_YEARS
from monitor.method.paper import score
from monitor.method.paper.statistics import all_statistics, measure
from monitor.method.scan import blocks, drive
from monitor.method.settings import Settings
from monitor.method.status import spans
from monitor.results.figures import defined
from monitor.results.rows import Row, StatusRow, public
from monitor.series.arrays import Array, at_least
from monitor.series.periods import NEVER, label
from monitor.wording import setbacks
from monitor.wording import status as status_words

# The width to which a printed explanation is wrapped.
_LINE_WIDTH = 100

# What each statistic means, by the layer that it belongs to.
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
    """Why one series stands as it does. `explain` returns it, and printing it gives a summary in words.

    Attributes
    ----------
    series : str
        The series' name.
    sentence : str
        Its state and the reason for it, in words.
    status : dict
        Its row of the `status` table.
    span : str or None
        The stretch that `gate` and `statistics` describe, in words: the present span, or else
        the latest episode. If there is neither, this is None and those two lists are empty.
    gate : list of dict
        A row for each condition that the span must meet, with `statistic`, `condition` (its name
        in words), `value`, `threshold`, `margin` (the value less the threshold) and `holds`.
    statistics : list of dict
        A row for each of the span's twelve statistics, with `layer`, `statistic`, `value`,
        `score_threshold` (None if it is not scored) and `meaning`.
    path : list of dict
        A row for each observation, oldest first, that says where the series stood after it:
        `period`, `value`, `state`, `reason`, `nc`, `lgs`, `probability`, and the kinds of the
        `events` that it raised.
    next_period : str or None
        The period that `next_values` is about, or None if that list is empty.
    next_values : list of dict
        For a series in early warning, a row for each range of its next value, with `low`, `high`
        (None if there is no limit) and `outcome`: whether the warning "lapses", "stays" or "confirms".
    notes : list of str
        Remarks on how the data were read, and caveats about the forecast.
    rule : str or None
        The window rule in words, where it and not the gate decides the state.
    forecast : str or None
        The forecast in words, if the series has one.
    provisional : str or None
        Where the year in progress is heading, in words, if there is such a year.
    lost_ground : str or None
        The latest slumps, and any rise that an old peak hides, in words, if there are any.
    slumps : list of dict
        A row for each slump, oldest first, with the years of its `peak`, `low` and `end`, the low
        as a share of the peak (`low_share`), and whether the peak was `regained`.
    in_other_terms : str or None
        For a stored series that is taking off, the sentence that says in which derived
        dataset it is not.
    when_full : str or None
        For a series with a capacity, the sentence on how full it is and when it may be.

    Examples
    --------
    >>> import pandas as pd
    >>> from monitor import explain
    >>> doubling = pd.Series([2.0**n for n in range(8)], index=range(2000, 2008), name="ports")
    >>> explanation = explain(doubling)
    >>> explanation.status["state"]
    'confirmed'
    >>> explanation.span
    'the present span, 2000 to 2007'
    >>> [(row["condition"], row["holds"]) for row in explanation.gate]
    [('Curvature', True), ('Share accelerating', True), ('Steadiness', True), ('Total growth', True)]
    """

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
    rule: str | None = None
    forecast: str | None = None
    provisional: str | None = None
    lost_ground: str | None = None
    slumps: list[Row] = field(default_factory=list)
    in_other_terms: str | None = None
    when_full: str | None = None

    @property
    def paragraphs(self) -> list[str]:
        """The parts that are in words, in the order in which to read them."""
        parts = [self.sentence, self.in_other_terms, self.lost_ground, self.provisional, self.forecast, self.when_full]
        return [part for part in (*parts, self.rule) if part]

    def __repr__(self) -> str:
        paragraphs = self.paragraphs
        gate_lines = [
            f"  {row['condition']}: {row['value']:.3g}, needs {row['threshold']:.3g}"
            for row in self.gate
            if row["value"] is not None
        ]
        if gate_lines and not self.rule:
            paragraphs.append(f"The gate, on {self.span}:")
        wrapped = [textwrap.fill(paragraph, _LINE_WIDTH) for paragraph in paragraphs]
        note_lines = [f"Note: {note}" for note in self.notes]
        return "\n".join([*wrapped, *gate_lines, *note_lines])

    def as_dict(self) -> dict[str, Any]:
        """Return a copy of all the fields, as plain dictionaries and lists."""
        return asdict(self)


class SpanInFocus(NamedTuple):
    """The stretch of a series that an explanation is about."""

    description: str | None  # None if the series has no span and no episode
    figures: dict[str, float]  # its statistics, by name


def explain(study: Study, known: StatusRow | None = None) -> Explanation:
    """Explain where a study's one series stands. Its status is worked out, unless it is `known`."""
    settings = study.settings
    status = known or study.status()[0]
    frequency = int(study.panel.frequency[0])
    span, figures = span_in_focus(study)
    score_thresholds = score.thresholds(frequency, settings)
    next_ranges = next_value.ranges(study)
    slumps = slump_dates.of(study)
    forecast_caveats = forecasts.caveats(study, study.outlook.quantiles([RISE_YEARS]))
    return Explanation(
        series=status["series"],
        sentence=" ".join(filter(None, [status_words.sentence(status), status_words.caution(status)])),
        status=public(status),
        span=span,
        gate=conditions(figures, frequency, settings) if span else [],
        statistics=_statistic_rows(figures, score_thresholds) if span else [],
        path=_path_rows(study, frequency),
        next_period=label(study.panel.last[0] + 1, frequency) if next_ranges else None,
        next_values=[{"outcome": outcome, "low": low, "high": defined(high)} for outcome, low, high in next_ranges],
        notes=[*study.notes, *forecast_caveats],
        rule=settings.rule.definition(settings, frequency),
        forecast=forecasts.sentences(study.outlook, study.described_in_years)[0],
        provisional=status_words.provisional(status),
        lost_ground=setbacks.summary(status, slumps),
        slumps=[slump._asdict() for slump in slumps],
        when_full=capacity_reasons.when_full(status, status["told"]),
    )


def span_in_focus(study: Study) -> SpanInFocus:
    """Describe and measure the present span of a study's one series, or else its latest episode."""
    state = study.replay.state
    if state.start[0] != NEVER:
        statistics = measure(state, np.arange(1), study.settings, all_statistics, study.settings.baseline)
        dates = _describe_dates(study, state.start[0], state.end[0])
        return SpanInFocus(f"the present span, {dates}", _last_figures(statistics))

    episodes = study.replay.episodes
    if len(episodes):
        dates = _describe_dates(study, episodes.start[-1], episodes.end[-1])
        return SpanInFocus(f"the latest episode, {dates}", _last_figures(episodes))
    return SpanInFocus(None, {})


def _describe_dates(study: Study, start: int, end: int) -> str:
    """Put a stretch's dates into words. One wider than `max_width` is graded on its last part, and says so."""
    frequency = int(study.panel.frequency[0])
    dates = f"{label(start, frequency)} to {label(end, frequency)}"
    graded_from = end - study.settings.max_width + 1
    if graded_from > start:
        dates += f" (graded from {label(graded_from, frequency)})"
    return dates


def _last_figures(statistics: Statistics) -> dict[str, float]:
    """Return the statistics of the last of some stretches, by name."""
    return {column.name: float(getattr(statistics, column.name)[-1]) for column in fields(Statistics)}


def conditions(figures: Mapping[str, float], frequency: int, settings: Settings) -> list[Row]:
    """Return a row for each test that a span must pass, with its margin."""
    growth = figures["growth"] if settings.require_growth else abs(figures["growth"])
    return [
        _condition_row("nc", "Curvature", figures["nc"], settings.min_nc(frequency)),
        _condition_row("ncp", "Share accelerating", figures["ncp"], settings.min_ncp),
        _condition_row("lgs", "Steadiness", figures["lgs"], settings.gate),
        _condition_row("growth", "Total growth", growth, settings.min_growth),
    ]


def _condition_row(statistic: str, condition: str, value: float, threshold: float) -> Row:
    return {
        "statistic": statistic,
        "condition": condition,
        "value": value,
        "threshold": threshold,
        "margin": value - threshold,
        "holds": bool(at_least(value, threshold)),
    }


def _statistic_rows(figures: Mapping[str, float], score_thresholds: Mapping[str, float]) -> list[Row]:
    """Return a row for each of a span's statistics, layer by layer."""
    rows: list[Row] = []
    for layer, meanings in LAYERS.items():
        for name, meaning in meanings.items():
            rows.append(
                {
                    "layer": layer,
                    "statistic": name,
                    "value": defined(figures[name]),
                    "score_threshold": score_thresholds.get(name),
                    "meaning": meaning,
                }
            )
    return rows


def _path_rows(study: Study, frequency: int) -> list[Row]:
    """Return a row for each observation of a study's one series, with its state and events at the time."""
    event_kinds: dict[str | None, list[str]] = {}
    for event in study.events():
        event_kinds.setdefault(event["period"], []).append(event["kind"])

    rows: list[Row] = []
    for span, value in zip(paths(study).each(Span), study.panel.values.tolist(), strict=True):
        period = label(span.period, frequency)
        rows.append(
            {
                "period": period,
                "value": value,
                "state": span.state,
                "reason": span.reason,
                "nc": defined(span.nc),
                "lgs": defined(span.lgs),
                "probability": defined(span.probability),
                "events": event_kinds.get(period, []),
            }
        )
    return rows


def paths(study: Study) -> Spans:
    """Return where each series stood after each of its observations, in the panel's own order."""
    fresh = DetectorState.fresh(study.panel.frequency, study.settings)
    # The lists begin with an empty entry, so that they can be joined even if there is no observation.
    no_rows = np.arange(0)
    stepped_rows: list[Array] = [no_rows]
    states = [fresh[no_rows]]

    def record(rows: Array, state: DetectorState) -> None:
        stepped_rows.append(rows)
        states.append(state[np.arange(len(rows))])  # a copy, since the next step changes the state

    for rows in blocks(study.panel):
        drive(study.panel, study.settings, fresh, rows, Trace(episodes=False), record)
    by_series_then_time = np.argsort(np.concatenate(stepped_rows), kind="stable")
    return spans(DetectorState.join(states)[by_series_then_time], study.settings)
