"""What is made of the files that are tried: the answers and how they were read, or a file to forward."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from monitor.analysis.study import Study, narrowed
from monitor.capacities.given import typed_level
from monitor.desk.desk import today
from monitor.desk.editing.deriving import HEAD
from monitor.desk.editing.releases import Brought
from monitor.desk.inputs.options import Options
from monitor.desk.inputs.studies import study_of_reading
from monitor.errors import PathsurgeError
from monitor.method.settings import Settings
from monitor.reading.readings import Reading
from monitor.report import entries, page, svg, templates, workbooks
from monitor.report.briefing import brief
from monitor.results import frames
from monitor.results.board import CARDS, Board
from monitor.results.brief_choices import BriefChoices
from monitor.results.description import descriptions
from monitor.results.rows import Row
from monitor.series.choosing import selection
from monitor.series.choosing.choice import Choice
from monitor.series.choosing.selection import Names
from monitor.terms.divisors import kind_of_prices
from monitor.web import choices
from monitor.web import templates as web_templates
from monitor.web.trial import form, looking
from monitor.web.trial.form import Chosen, Trial
from monitor.web.trial.looking import Look
from monitor.web.trial.sandbox import PARTS, Answer
from monitor.wording import measures, tables

# The page has so many series in the table of answers, so many in that of what was read, and so many in a list,
# or in either table if all are asked for.
MOST_ANSWERS = 12
MOST_READ = 8
MOST_OFFERED = 400


@dataclass
class _Offered:
    """What can be chosen of a file of prices or of people."""

    sheets: list[str] = field(default_factory=list)
    series: list[tuple[str, str]] = field(default_factory=list)  # each one's name, and its name for people
    is_in_doubt: bool = False


@dataclass
class _Bench:
    """The steps from some files to their answers. Each keeps what it finds, so a later failure loses none of it."""

    trial: Trial
    look: Look | None = None
    as_read: Study | None = None  # before any division
    offered: dict[str, _Offered] = field(default_factory=dict)  # by slot
    brought: Brought | None = None
    study: Study | None = None
    complaint: str = ""

    def run(self) -> None:
        """Take every step that can be taken."""
        try:
            self.look = looking.at(self.trial)
            if self.look.reading:
                self._answer(self.look.reading)
        except PathsurgeError as error:
            self.complaint = str(error)

    def _answer(self, reading: Reading) -> None:
        chosen, stored = self.trial.chosen, self.trial.stored
        keywords = _describing(chosen, reading)
        if stored is None:
            keywords |= {"rule": chosen.rule, "pace": choices.pace(chosen["pace"]) if chosen["pace"] else None}
        described = Options.of(keywords).read(reading, remembered=stored.remembered if stored else {})

        def study_with(more: dict[str, Any]) -> Study:
            return study_of_reading(described, Options.of(keywords | more))

        self.as_read = study_with({})
        brought = Brought(reading, keywords, vintage=chosen["vintage"] or None, replace=bool(chosen["replace"]))
        division: dict[str, Any] = {}
        for slot in (slot for slot in (form.PRICES, form.PEOPLE) if slot in self.trial.files):
            division |= self._divide_by(slot, brought)
        self.study = study_with(division) if division else self.as_read
        brought.capacities = self._typed_capacities(self.study)
        if brought.capacities:
            self.study = study_with(division | {"capacities": brought.capacities})
        if not self.complaint:
            self.brought = brought

    def _typed_capacities(self, study: Study) -> dict[str, float]:
        """Read the capacities that are clear, and complain of one that is not."""
        typed = self.trial.chosen.each(form.CAPACITY)
        told = {row["series"]: row["told"] for row in study.status()} if typed else {}
        levels = {}
        for name in (name for name in typed if name in told):
            try:
                levels[name] = typed_level(typed[name], told[name])
            except PathsurgeError as error:
                self.complaint = str(error)
        return levels

    def _divide_by(self, slot: str, brought: Brought) -> dict[str, Any]:
        """Read a file of prices or of people, and return the keywords that divide by it."""
        chosen = self.trial.chosen
        sheets, reading = looking.divisor(self.trial, slot)
        series = [chosen[f"{slot}_series"]] if chosen[f"{slot}_series"] else []
        stated = chosen[f"{slot}_series_kind"] or None
        described = descriptions(reading.panel.series, Settings())
        is_in_doubt = slot == form.PEOPLE and (stated or measures.doubt(described))
        named = sorted(((each.series, each.name) for each in described), key=lambda pair: pair[1].casefold())
        self.offered[slot] = _Offered(sheets, named[:MOST_OFFERED], bool(is_in_doubt))
        kind = "per" if slot == form.PEOPLE else kind_of_prices(narrowed(reading.panel, Choice(series)))
        brought.divisors[kind] = Brought(reading, {"series": series, "series_kind": stated})
        of_people = {"per_kind": stated, "per_name": HEAD} if slot == form.PEOPLE else {}
        return {kind: reading, f"{kind}_series": series, **of_people}


def to(trial: Trial) -> Answer:
    """Read the files as the trial says, and answer in its format. What cannot be answered gets the page, with why."""
    bench = _Bench(trial)
    bench.run()
    if trial.format and bench.brought and bench.study:
        return Answer(download=_file(trial, bench.study), is_whole=True)
    variables = {**vars(bench), **_as_read(bench), "chosen": trial.chosen, "form": form, "looking": looking}
    parts: Sequence[str] = ("questions", "reading")
    if bench.study and trial.stored is None:
        variables |= _answers(bench.study, MOST_OFFERED if trial.chosen["listed"] else MOST_ANSWERS)
        parts = PARTS
    # Nothing is stored, so no series has a page to link to.
    variables |= {"several": False, "address_of": lambda dataset, name: None}
    environment = web_templates.environment()
    return Answer(
        parts={name: environment.get_template(f"trial/{name}.html").render(variables) for name in parts},
        is_whole=bench.brought is not None,
        series_count=len(bench.study.panel) if bench.study else 0,
        brought=bench.brought if trial.is_to_store else None,
        refusal=bench.complaint or (bench.look.found.refusal if bench.look else ""),
    )


def _describing(chosen: Chosen, reading: Reading) -> dict[str, Any]:
    """Return the keywords that choose among a file's series, and say what they are."""
    known = Names.of(reading.panel.series)
    kinds = {"*": chosen["series_kind"]} if chosen["series_kind"] else {}
    kinds |= {name: kind for name, kind in chosen.each(form.KIND).items() if name in known.names}
    if chosen["unknown_kind"] and not chosen["series_kind"]:
        kinds = _for_those_in_doubt(reading, chosen["unknown_kind"]) | kinds
    series = [name for typed in chosen.every("series") for name in _parted(typed, known)]
    keywords = {"series": series, "series_kind": kinds, "unit": chosen["unit"].strip(), "chain": bool(chosen["chain"])}
    return {name: value for name, value in keywords.items() if value}


def _for_those_in_doubt(reading: Reading, kind: str) -> dict[str, str]:
    """Give a kind to the series whose own is not known. If that is all of them, later series get it too."""
    doubt = measures.doubt(descriptions(reading.panel.series, Settings()))
    return {} if doubt is None else dict.fromkeys(["*"] if doubt.are_all else doubt.names, kind)


def _parted(typed: str, known: Names) -> Sequence[str]:
    """Part a list such as `PT, ES` at its commas, unless all of it fits a series."""
    if selection.fitting(typed.strip(), known):
        return [typed.strip()]
    return [part.strip() for part in typed.split(";" if ";" in typed else ",") if part.strip()]


def _file(trial: Trial, study: Study) -> bytes:
    if trial.format == "brief":
        return brief.render([study], today(), BriefChoices()).encode()
    if trial.format == "report":
        return page.render([study]).encode()
    board = Board(study.status())
    choices = [f"The file was {trial.files[form.FILE].name}.", tables.judged_by(None, study.settings)]
    choices += [f"It was read with {name} = {value}." for name, value in trial.chosen.reading().items()]
    return workbooks.of_status(board.rows, board, choices, study.notes)


def _as_read(bench: _Bench) -> Row:
    """Work out what the page says of the series as they were read, and what it must ask of them."""
    study = bench.as_read
    if study is None:
        return {"overview": [], "doubt": None, "rates": []}
    most = MOST_OFFERED if bench.trial.chosen["listed"] else MOST_READ
    overview = frames.overview(study.published, study.described)
    is_corrected = overview["series"].isin(bench.trial.chosen.each(form.KIND))
    sheet_notes = bench.look.reading.sheet_notes if bench.look and bench.look.reading else []
    return {
        "overview": overview[is_corrected | (overview.index < most)].to_dict("records"),
        "series_count": len(overview),
        "value_count": len(study.published.values),
        "doubt": measures.doubt(study.described),
        "rates": [each.name for each in study.described if each.measure.is_rate],
        # The page has its own list of the sheets.
        "notes": [note for note in (bench.study or study).notes if note not in sheet_notes],
    }


def _answers(study: Study, most: int) -> Row:
    """Work out all that the page says of where the series stand."""
    rows: list[Any] = [{**status, "row": row} for row, status in enumerate(study.status())]
    board = Board(rows)
    listed = [row for number, row in enumerate(board.rows) if number < most or row["capacity"]]
    for row in listed:
        row["spark"] = svg.sparkline(*study.panel.one(row["row"]))
    # Where nothing is taking off, the charts still show whether the file was read rightly.
    charted = board.cards or [row for row in listed if row["observations"]]
    cards = []
    for row in charted[:CARDS]:
        alone = study.take(np.array([row["row"]]))
        cards.append(entries.card(row, alone, alone.events()))
    return {
        **templates.about_rules([study.settings.rule]),
        "board": board,
        "counts": board.counts,
        "cautions": measures.for_readers(rows),
        "subjects": measures.subjects(rows),
        "cards": cards,
        "listed": listed,
    }
