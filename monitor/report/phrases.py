"""The sentences of the pages that depend on what is shown. Those with emphasis are markup, which escapes its parts."""

import math
from collections.abc import Collection, Sequence

from markupsafe import Markup

from monitor.analysis.study import Study
from monitor.method.rules import Rule
from monitor.method.settings import Settings
from monitor.method.states import State
from monitor.results.board import Counts
from monitor.results.description import name_for_people
from monitor.results.figures import chance, share
from monitor.results.rows import Row, StatusRow
from monitor.text import as_sentence, day_of, file_names, printable
from monitor.wording import board, measures

_LONGEST_SOURCE = 80
_LONGEST_IN_BRIEF = 70
_STRESSED = Markup('<b class="{}">{}</b>')


def _joined(*sentences: str | None) -> Markup:
    return Markup(" ").join(filter(None, sentences))


def _some(count: int, of_one: str, of_several: str) -> str:
    """Write a count with the words that agree with it, or nothing for none."""
    return f"{count:,} {of_one if count == 1 else of_several}" if count else ""


# --- A board ---


def lead(counts: Counts) -> Markup:
    """Open the report or a page with how many series are taking off."""
    live = [_STRESSED.format(state, f"{counts.of_state[state]:,} {state.words}") for state in State if state.is_live]
    opening = Markup("Of {:,} series, {} as taking off and {}, each as of its latest data.")
    return _joined(opening.format(counts.total, *live), board.stopped(counts), board.not_judged(counts))


def quiet_booms(count: int) -> Markup:
    """Say how many series are in a boom that their rule calls quiet."""
    return Markup(
        "{} quiet under this rule, but <b>in a boom now</b>: fast growth that has kept going. "
        "The option <code>--rule sustained</code> watches for that."
    ).format(_some(count, "more is", "more are"))


def meaning(state: State, rules: Collection[Rule]) -> str:
    """Say what a state means under the rules that are in use."""
    if state == State.EARLY_WARNING:
        return (
            "It looks that way, but not yet for long enough or steadily enough. Many warnings lapse; the chance given "
            "is that of confirming within three periods."
        )
    if state == State.QUIET:
        return "No sign of a take-off now. The series may still be growing."
    parts = []
    if any(not rule.confirms_booms for rule in rules):
        parts.append("Growing by ever larger amounts at a steady rate, for six periods or more.")
    if any(rule.confirms_booms for rule in rules):
        opening = "Or, under the sustained rule, in" if parts else "In"
        parts.append(f"{opening} a boom: fast growth that has kept going, however unevenly.")
    return " ".join([*parts, "That describes the past; the blue fan is the forecast."])


def ingest(entry: Row) -> str:
    """Say when a release came and from where, and what it changed."""
    counts = f"{entry['new']:,} new, {entry['revised']:,} revised and {entry['withdrawn']:,} withdrawn values"
    if entry["held"]:
        counts += f", and {entry['held']:,} series held back"
    said = f"{arrival(entry)}: {counts}."
    if entry["checked"] != entry["recorded_at"]:
        said += f" Read again on {day_of(entry['checked'])}, with no change."
    return said


def arrival(entry: Row) -> str:
    """Give the day and the files of a release."""
    files = ", ".join(file_names(entry["source"]))
    return f"{day_of(entry['recorded_at'])}, from {printable(files, _LONGEST_SOURCE)}"


def settings_used(study: Study) -> str:
    """Say by what a study's series were judged, and add its notes."""
    settings = study.settings
    if settings.rule.confirms_booms:
        definition = settings.rule.definition(settings, study.panel.frequency[0] if len(study.panel) else 1)
        said = f"{definition} To be path-explosive too, it needs a steadiness of {settings.gate}."
    else:
        said = f"Steadiness of at least {settings.gate} is required, with {settings.rule.title}."
    return " ".join([said, *map(as_sentence, study.notes)])


# --- One series ---


def about(row: StatusRow) -> str:
    """Give a series' whole label, if its name leaves some of that out, and say what it measures."""
    described = row["described"]
    label = name_for_people(described.label, described.terms, described.place)
    parts = [label if label != row["name"] else None, measures.subject([described])]
    return " ".join(as_sentence(part) for part in parts if part)


def full_by(row: StatusRow) -> Markup | str:
    """Say in a cell when a series is full, if it has a capacity."""
    if row["capacity_chance"] == 1:
        return _STRESSED.format(State.CONFIRMED, "already")
    if not row["capacity"]:
        return ""
    when = f"by {row['told'].period(row['capacity_year'])}" if row["capacity_year"] else "not in sight"
    if row["share_of_capacity"] is None:
        return when
    return Markup("{} <small>{} full now</small>").format(when, share(row["share_of_capacity"]))


def forecast_key(row: StatusRow) -> str:
    """Explain the table of a forecast, and add the chance of a rise by half."""
    said = "Each level has that chance of not being passed."
    if row["chance_half_again"] is None:
        return said
    return f"{said} The chance of being 50% higher in five years is {chance(row['chance_half_again'])}."


def gate_heading(settings: Settings, span: str) -> str:
    """Head the table of the paper's test, which decides nothing under a rule that confirms booms."""
    test = "Also path-explosive? The paper's test" if settings.rule.confirms_booms else "The test"
    return f"{test}, on {span}"


def second_opinion(test: Row) -> str:
    """Give the verdict of the GSADF test, with its figures and its dates."""
    said = test["why"].capitalize()
    if test["gsadf"] is not None and math.isfinite(test["gsadf"]):
        said += f" (statistic {test['gsadf']:.2f}, critical value {test['critical_95']:.2f})"
    return f"{said}. It dates: {test['episodes']}." if test["episodes"] else f"{said}."


def only_tried(watched: StatusRow) -> str:
    """Say that a capacity is only being tried, and which one is watched."""
    if not watched["capacity"]:
        return "This capacity is only being tried."
    return (
        f"This capacity is only being tried; the one that is watched is {watched['told'].amount(watched['capacity'])}."
    )


def from_files(sources: Sequence[str]) -> str:
    """Return the words that follow "written" and name the files of a document's figures, if they came from any."""
    return f", from {printable(', '.join(dict.fromkeys(sources)), _LONGEST_IN_BRIEF)}" if sources else ""


# --- The brief ---


def brief_origin(day: str, sources: Sequence[str], subject: Sequence[str]) -> str:
    """Say when the brief was written, from which files, and what all of its series are published as."""
    said = f"Written on {day} by pathsurge{from_files(sources)}."
    if subject:
        said += f" The series are published as “{printable(', '.join(subject), _LONGEST_IN_BRIEF)}”."
    return said


def brief_lead(counts: Counts, latest_period: str, shared_terms: str | None) -> Markup:
    """Open the brief with how many series are taking off, are full, or wait."""
    confirmed = counts.of_state[State.CONFIRMED]
    opening = Markup("Of {:,} series{}, {} and {}.").format(
        counts.total,
        f" with data up to {latest_period}" if latest_period else "",
        _STRESSED.format(State.CONFIRMED, f"{confirmed:,} {'is' if confirmed == 1 else 'are'} taking off"),
        _STRESSED.format(State.EARLY_WARNING, f"{counts.of_state[State.EARLY_WARNING]:,} may be"),
    )
    booming = _some(counts.booming, "more is", "more are")
    terms = shared_terms and printable(shared_terms, _LONGEST_IN_BRIEF)
    return _joined(
        opening,
        booming and f"{booming} in a boom, though too uneven for the paper's test.",
        _some(counts.full, "has reached its capacity.", "have reached their capacity."),
        _some(counts.filling, "is likely to reach its capacity soon.", "are likely to reach their capacity soon."),
        board.stopped(counts),
        board.not_judged(counts),
        board.held(counts.held),
        terms and f"All figures here have been recalculated, and are {terms}.",
    )


def what_confirmed_means(studies: Sequence[Study]) -> str:
    """Say what a confirmation means under each rule that the brief uses."""
    return " ".join(dict.fromkeys(_confirmed_under(study.settings) for study in studies))


def _confirmed_under(settings: Settings) -> str:
    if not settings.rule.confirms_booms:
        return "It means growth by ever larger amounts at a steady rate, by the test of Perles Ribes (2026)."
    return (
        f"It means a boom: growth of about {settings.pace * 100:g}% a year or more that has kept going for at least "
        "four years, above any earlier peak. Growth since a peak is averaged over the fall and the recovery too, and "
        "so can be lower."
    )
