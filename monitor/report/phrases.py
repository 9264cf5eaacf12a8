"""The sentences of the pages that depend on what is shown. Those with emphasis are markup, which escapes its parts."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from markupsafe import Markup

from monitor.analysis.study import Study
from monitor.capacities.sentences import to_come, when_so_full
from monitor.method.growth import booms
from monitor.method.rules import Rule
from monitor.method.settings import Settings
from monitor.method.states import Momentum, State
from monitor.results.board import Counts
from monitor.results.description import name_for_people
from monitor.results.figures import chance, share
from monitor.results.lately import is_ranked_by_months, newest_growth, ranked_growth
from monitor.results.rows import Row, StatusRow
from monitor.results.urgency import is_full
from monitor.text import as_sentence, counted, day_of, file_names, printable
from monitor.wording import board, lately, measures

_LONGEST_SOURCE = 80
_LONGEST_IN_BRIEF = 70
_LONGEST_NAMED = 30
_STRESSED = Markup('<b class="{}">{}</b>')
COOLED_MEANS = (
    "Its take-off is confirmed, but its newest figures grow at under a third of the pace that a boom needs, or fall. "
    "Those are this year's months once half of them are in, and else the latest whole year."
)


def _joined(*sentences: str | None) -> Markup:
    return Markup(" ").join(filter(None, sentences))


def _with_small(text: str, *details: str) -> Markup:
    return _joined(text, *map(Markup("<small>{}</small>").format, details))


def _some(count: int, of_one: str, of_several: str) -> str:
    """Write a count with the words that agree with it, or nothing for none."""
    return f"{count:,} {of_one if count == 1 else of_several}" if count else ""


# --- A board ---


def lead(counts: Counts) -> Markup:
    """Open the report or a page with how many series are taking off."""
    opening = Markup("Of {:,} series, {}, each as of its latest data.").format(counts.total, _taking_off(counts))
    return _joined(opening, board.past_their_boom(counts), board.stopped(counts), board.not_judged(counts))


def _taking_off(counts: Counts) -> Markup:
    """Count the series that are taking off, and those that may be. All of them are growing."""
    sure = counts.of_momentum[Momentum.GROWING]
    return Markup("{} and {}").format(
        _STRESSED.format(State.CONFIRMED, f"{sure:,} {'is' if sure == 1 else 'are'} taking off"),
        _STRESSED.format(State.EARLY_WARNING, f"{counts.warned:,} may be"),
    )


def quiet_booms(count: int) -> Markup:
    """Say how many series are in a boom that their rule calls quiet."""
    return Markup(
        "{} quiet under this rule, but <b>in a boom now</b>: fast growth that has kept going. "
        "The sustained rule watches for that."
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
    return " ".join([*parts, "That is confirmed by its whole years, and its newest figures are still growing."])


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
    if not row["capacity"]:
        return ""
    steps = [f"capacity {to_come(row['capacity_steps'], row['told'])}"] if "capacity_steps" in row else []
    fraction = row["share_of_capacity"]
    details = [] if fraction is None else [f"{share(fraction)} full {when_so_full(row)}"]
    if is_full(row):
        return _with_small(_STRESSED.format(State.CONFIRMED, full_in_words(row)), *details, *steps)
    if row["capacity_chance"] is not None:
        details.append(f"{chance(row['capacity_chance'])} chance in {counted(row['lead_years'] or 0, 'year')}")
    return _with_small(full_in_words(row), *details, *steps)


def full_in_words(row: StatusRow) -> str:
    """Say in two or three words when a series with a capacity is full."""
    if is_full(row):
        return "already"
    if row["capacity_year"]:
        return f"by {row['told'].period(row['capacity_year'])}"
    return "no forecast" if row["capacity_chance"] is None else "not in sight"


def growth_now(row: StatusRow) -> Markup | str:
    """Give in a cell the growth from which a series has its momentum, with what that compares."""
    growth = newest_growth(row)
    return "" if growth is None else _with_small(lately.signed(growth), lately.newest_span(row, row["told"]))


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


def do_they_add_up(names: Sequence[str]) -> str:
    """Ask whether the periods of some series add up to a year."""
    others = f" and {len(names) - 1:,} more series" if len(names) > 1 else ""
    return f"Do the months or quarters of “{names[0]}”{others} add up to a year?"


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


class Breadth(NamedTuple):
    """How one dataset's series have fared together, over the stretch by which they are ranked."""

    example: StatusRow  # any of them
    pace: float
    at_pace: int  # how many grew at least so fast
    total: StatusRow | None  # the largest total of other places
    dataset: str | None  # if it is one of several


def brief_origin(day: str | None, sources: Sequence[str], subject: Sequence[str]) -> str:
    """Say when the brief was written, from which files, and what all of its series are published as."""
    said = f"Written{f' on {day}' if day else ''} by pathsurge{from_files(sources)}."
    if subject:
        said += f" The series are published as “{printable(', '.join(subject), _LONGEST_IN_BRIEF)}”."
    return said


def brief_tally(counts: Counts, newest: StatusRow | None) -> Markup:
    """Say how far the data reach, and how many series are taking off."""
    reach = f" with data up to {data_reach(newest)}" if newest else ""
    watched = counts.total - counts.divisors or counts.total
    return Markup("Of {:,} series{}, {}.").format(watched, reach, _taking_off(counts))


def brief_lead(counts: Counts, newest: StatusRow | None, breadth: Breadth | None, shared_terms: str | None) -> Markup:
    """Open the brief with how many series are taking off, are full, or wait."""
    cooled = board.past_their_boom(counts)
    is_mostly_over = 2 * counts.of_momentum[Momentum.GROWING] < counts.of_state[State.CONFIRMED]
    booming = _some(counts.booming, "more is", "more are")
    terms = shared_terms and printable(shared_terms, _LONGEST_IN_BRIEF)
    return _joined(
        brief_tally(counts, newest),
        Markup("<b>{}</b>").format(cooled) if is_mostly_over else cooled,
        booming and f"{booming} in a boom, though too uneven for the paper's test.",
        _some(counts.full, "has reached its capacity.", "have reached their capacity."),
        _some(counts.filling, "is likely to reach its capacity soon.", "are likely to reach their capacity soon."),
        breadth and _breadth(breadth),
        board.stopped(counts),
        board.not_judged(counts),
        board.held(counts.held),
        terms and f"All figures here have been recalculated, and are {terms}.",
    )


def data_reach(newest: StatusRow) -> str:
    """Say how far the data of the most up-to-date series reach."""
    told, months = newest["told"], newest["year_to_date_months"]
    if months and newest["frequency"] == "annual":
        return f"{counted(months, 'month')} into {told.period(newest['year_to_date_period'])}"
    return told.period(newest["period"])


def _breadth(breadth: Breadth) -> str:
    """Say how many series grew fast, and give their median and their total."""
    row, told = breadth.example, breadth.example["told"]
    when = f"In {lately.months(row, told)}" if is_ranked_by_months(row) else f"From {lately.years(row, told)}"
    where = f" in {printable(breadth.dataset, _LONGEST_NAMED)}" if breadth.dataset else ""
    count = f"{breadth.at_pace:,} of {row['ranked_among']:,}{where} grew by {breadth.pace * 100:g}% or more"
    said = f"{when}, {count}, and the median was {lately.signed(row['median_growth'] or 0)}"
    if breadth.total is None:
        return f"{said}."
    total = printable(breadth.total["name"], _LONGEST_NAMED)
    return f"{said} ({total}: {lately.signed(ranked_growth(breadth.total) or 0)})."


def left_out(count: int, cooled: Sequence[StatusRow]) -> str:
    """Say how many series have no room on the brief, and name those of them that are falling most."""
    said = f"{_some(count, 'more needs', 'more need')} attention; the full report has them all."
    spans = [lately.newest_span(row, row["told"]) for row in cooled]
    named = [f"{printable(row['name'], _LONGEST_NAMED)} {lately.signed(newest_growth(row) or 0)}" for row in cooled]
    if len(set(spans)) == 1:
        return f"{said} Falling most, after taking off ({spans[0]}): {'; '.join(named)}."
    listed = "; ".join(f"{each} ({span})" for each, span in zip(named, spans, strict=True))
    return f"{said} Falling most, after taking off: {listed}." if cooled else said


def what_the_words_mean(studies: Sequence[Study], has_capacities: bool) -> Markup:
    """Explain the states under each rule that is in use, and when a series is full."""
    rates = sorted({math.expm1(booms.slow_year_below(study.settings)) for study in studies})
    momentum = Markup(
        "A series is <b>taking off</b> while it is still growing. It has <b>stalled</b> if it grows by under {} "
        "a year, and is <b>falling</b> if it shrinks. That goes by this year's months once they are enough to tell, "
        "and else by the latest whole year. An <b>early warning</b> comes with its chance of being confirmed within "
        "three years."
    ).format(" or ".join(f"{rate:.1%}" for rate in rates))
    full_by = Markup(
        "A series is <b>full by</b> the first year by which it is more likely than not to have reached its capacity."
    )
    confirmed = dict.fromkeys(_confirmed_under(study.settings) for study in studies)
    return _joined(*confirmed, momentum, full_by if has_capacities else None)


def _confirmed_under(settings: Settings) -> str:
    if not settings.rule.confirms_booms:
        return "A take-off is growth by ever larger amounts at a steady rate, by the test of Perles Ribes (2026)."
    return (
        f"A take-off is a boom: growth of about {settings.pace * 100:g}% a year or more that has kept going "
        f"for about four {'periods' if settings.frequency == 'native' else 'years'} or more, above any earlier peak."
    )
