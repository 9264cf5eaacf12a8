"""One self-contained HTML page: what needs attention first, then every series, then the detail."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import PureWindowsPath
from typing import Any, NotRequired

import jinja2
import numpy as np

from monitor import progress
from monitor.analysis.comparisons import coexplosion
from monitor.analysis.one_series import explanation, gsadf, slump_dates
from monitor.analysis.study import Study
from monitor.report import svg
from monitor.report.story import VERDICTS, Story, timeline_rows
from monitor.results.activity import Activity
from monitor.results.rows import EventRow, Row, StatusRow
from monitor.results.urgency import STATES, is_long_shot, stopped_long_ago
from monitor.series.periods import label
from monitor.text import compact, printable
from monitor.wording import sentences, setbacks
from monitor.wording.figures import chance

# What keeps the page usable on a whole statistical database. It says so whenever one of them bites.
LIMITS = {
    "cards": 6,
    "table": 2000,
    "details": 300,
    "timeline": 40,
    "pairs": 15,
    "events": 20,
    "paired": 1000,
    "gsadf_length": 320,
}


class Entry(StatusRow):
    """A series on the page. The template reads the rest, which only those that are listed or drawn have."""

    study: Study
    row: int
    passed: int  # how many take-offs it has had
    spark: NotRequired[str]
    latest: NotRequired[float | None]
    anchor: NotRequired[str]
    sentence: NotRequired[str]
    lost_ground: NotRequired[str | None]
    chart: NotRequired[dict[str, Any]]
    span: NotRequired[str | None]
    gate: NotRequired[list[Row]]
    events: NotRequired[list[EventRow]]
    projection: NotRequired[list[tuple[Any, ...]]]
    forecast: NotRequired[list[tuple[Any, ...]]]
    projection_notes: NotRequired[list[str]]
    gsadf: NotRequired[Row | None]


def render(studies: Sequence[Study], activity: Activity | None = None, title: str = "Take-off report") -> str:
    every: list[Entry] = []
    for study in studies:
        episodes = study.replay.episodes
        passed = np.bincount(
            episodes.row[episodes.passed | study.settings.rule.confirms_booms], minlength=len(study.panel)
        )
        every += [
            Entry(status, study=study, row=row, passed=int(passed[row]))  # type: ignore[misc]
            for row, status in enumerate(study.status())
        ]
    every.sort(
        key=lambda status: (STATES.index(status["state"]), -(status["chance_half_again"] or 0), -status["passed"])
    )
    cards = _cards(every)
    listed = _first(every, LIMITS["table"], cards)
    for number, status in enumerate(listed):
        periods, values = status["study"].panel.one(status["row"])
        status |= {
            "spark": svg.sparkline(periods, values),
            "latest": values[-1] if len(values) else None,
            "anchor": f"s{number}",
        }
    detailed = [status for status in _first(listed, LIMITS["details"], cards) if status["observations"]]
    for study in studies:
        _add_details([status for status in detailed if status["study"] is study], study, activity)

    latest = {each["id"] for each in activity.ingests} if activity else set()
    changes = [event for event in activity.events if event["ingest"] in latest] if activity else []
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("monitor.report", "assets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "compact": compact,
        "text": printable,
        "percent": lambda value: "" if value is None else f"{value:,.1%}",
        "chance": lambda value: "" if value is None else chance(value),
        "file_names": _file_names,
        "words": lambda code: code.replace("_", " "),
    }
    return environment.get_template("report.html").render(
        title=title,
        written=f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        studies=studies,
        cards=cards,
        booming=sum(bool(status["hint"]) for status in every),
        rules={study.settings.rule for study in studies},
        counts=Counter(status["state"] for status in every),
        listed=listed,
        detailed=detailed,
        anchors={(status["dataset"], status["series"]): status["anchor"] for status in detailed},
        activity=activity,
        changes=sorted(
            changes,
            key=lambda event: (event["period"], event["kind"] != "lapsed", event["kind"] != "early_warning"),
            reverse=True,
        ),
        timelines=[timeline for study in studies if (timeline := _timeline(study))],
        pairs=[_pairs(study) for study in studies],
        limits=LIMITS,
        box=svg,
        sentences=sentences,
        verdicts=VERDICTS,
    )


def _cards(urgent: list[Entry]) -> list[Entry]:
    """The first screen: the most urgent series, of which up to half are booms that their rule does not watch for."""
    worthy = [each for each in urgent if each["hint"] or (each["state"] != "quiet" and not is_long_shot(each))]
    stopped = stopped_long_ago(urgent)
    worthy.sort(key=stopped)
    live, booms = ([each for each in worthy if bool(each["hint"]) == hinted] for hinted in (False, True))
    booms = booms[: max(LIMITS["cards"] // 2, LIMITS["cards"] - len(live))]
    return live[: LIMITS["cards"] - len(booms)] + booms


def _first(urgent: list[Entry], count: int, cards: list[Entry]) -> list[Entry]:
    """So many of the most urgent, in their order, and among them every one that has a card."""
    chosen = set(list(dict.fromkeys(map(id, [*cards, *urgent[:count]])))[: max(count, len(cards))])
    return [each for each in urgent if id(each) in chosen]


def _file_names(source: str) -> str:
    """A page that is forwarded has no use for the folders of its author's machine."""
    return ", ".join(PureWindowsPath(each).name for each in source.split(", "))


def _add_details(statuses: list[Entry], whole: Study, activity: Activity | None) -> None:
    study = whole.take(np.array([status["row"] for status in statuses], dtype=int))
    events: dict[str, list[EventRow]] = {}
    for event in (
        study.events() if activity is None else (each for each in activity.events if each["dataset"] == whole.dataset)
    ):
        events.setdefault(event["series"], []).append(event)
    testable = np.flatnonzero(study.panel.counts <= LIMITS["gsadf_length"])
    opinions = dict(
        zip(
            testable.tolist(),
            gsadf.opinions(study.take(testable), gsadf.Test(replications=1000)),
            strict=True,
        )
    )
    for row, status in enumerate(progress.track(statuses, "Drawing")):
        one, own = study.take(np.array([row])), events.get(status["series"], [])
        story, (span, figures), frequency = (
            Story.of(one, own),
            explanation.span_in_focus(one),
            int(one.panel.frequency[0]),
        )
        status |= {
            "sentence": sentences.status_sentence(status),
            "lost_ground": setbacks.summary(status, slump_dates.of(one)),
            "chart": svg.chart(story),
            "span": span,
            "gate": explanation.conditions(figures, frequency, one.settings) if span else [],
            "events": own[::-1],
            "projection": [
                (label(round(year * frequency), frequency), *levels)
                for year, *levels in story.projection.T[frequency::frequency]
            ],
            "forecast": [(f"{year:.0f}", *levels) for year, *levels in story.fan.T[1:]],
            "projection_notes": story.projection_notes,
            "gsadf": opinions[row].summary if row in opinions else None,
        }


def _timeline(study: Study) -> dict[str, Any] | None:
    rows, more = timeline_rows(study, LIMITS["timeline"])
    if not rows:
        return None
    x = svg.Scale(
        min(band.start for _, bands in rows for band in bands) - 1,
        max(band.end for _, bands in rows for band in bands) + 2,
        0,
        100,
    )
    ticks = [(x(tick), f"{tick:.0f}") for tick in x.ticks(7, 1)]
    return {
        "dataset": study.dataset,
        "rows": [(name, svg.boxes(bands, x)) for name, bands in rows],
        "more": more,
        "ticks": ticks,
    }


def _pairs(study: Study) -> dict[str, Any]:
    episodes = study.replay.episodes
    latest_first = episodes.row[episodes.passed][np.argsort(-episodes.end[episodes.passed], kind="stable")]
    candidates = list(dict.fromkeys(latest_first.tolist()))
    found = coexplosion.pairs(study.take(np.array(sorted(candidates[: LIMITS["paired"]]), dtype=int)))
    found = found[found["verdict"] != "no"]
    return {
        "dataset": study.dataset,
        "rows": found.head(LIMITS["pairs"]).to_dict("records"),
        "count": len(found),
        "partial": len(candidates) > LIMITS["paired"],
    }
