"""The bulletin: one page on what has changed, who grows fastest and slowest, the capacities, and what waits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from alerts.sections import BulletinContent, Section
from monitor.analysis.study import Study
from monitor.report import phrases, templates
from monitor.report.briefing import parts, sections
from monitor.report.briefing.parts import Line
from monitor.report.briefing.sections import Listing, Rows
from monitor.report.entries import board_of
from monitor.results.brief_choices import LONGEST_TITLE, BriefChoices
from monitor.results.movement import Movement
from monitor.text import day_in_words, printable
from monitor.wording import measures

TITLE = "Take-off bulletin"
CHARTS = 2
# The tables get shorter until the page holds them.
_ROWS = (Rows(4, 5, 4, 6), Rows(3, 4, 3, 5), Rows(3, 3, 2, 3), Rows(1, 2, 1, 2))
# A sheet of US Letter holds about so many lines of so many characters, of which a heading and the charts take these.
_LINES = 49
_LINE = 115
_HEADING_LINES = 3
_CHART_LINES = 7
_LONGEST_NOTES = 400


@dataclass(frozen=True)
class Bulletin:
    """What one bulletin says, and what only its printed page has."""

    content: BulletinContent
    summary: str  # of what has changed, in a few words
    origin: str = ""
    charted: Sequence[Line] = ()

    @property
    def has_news(self) -> bool:
        """Whether anything has changed."""
        return bool(self.content["sections"])

    def page(self) -> str:
        """Return it as a page to print."""
        content = self.content
        return templates.load("bulletin.html").render(
            title=content["heading"], intro=content["intro"], origin=self.origin, content=content, charted=self.charted
        )


def compose(
    studies: Sequence[Study], day: date, choices: BriefChoices, movement: Movement, troubles: Sequence[str]
) -> Bulletin:
    """Write the bulletin of a day. The `troubles` are sentences on what fails or waits, other than held series."""
    board = board_of(studies)
    heading = f"{printable(choices.title or TITLE, LONGEST_TITLE)}, {day_in_words(day)}"
    judged = parts.worth_telling(studies)
    for most in _ROWS:
        listing = Listing.of(board, most)
        changes = sections.changes(movement, listing)
        waiting = sections.waiting(troubles, listing)
        if changes is None:
            return _in_two_lines(heading, movement, listing, waiting)
        lines = [*listing.fullest, *listing.fastest, *listing.slowest]
        tables = [sections.fastest(listing), sections.slowest(listing), sections.capacities(movement, listing)]
        content = BulletinContent(
            heading=heading,
            intro=printable(" ".join(choices.intro.split())) if choices.intro else None,
            opening=[parts.lead(board, lines).striptags()],
            sections=list(filter(None, [changes, *tables, waiting])),
            key=_key(judged, lines),
        )
        spare_lines = _LINES - _printed_lines(content)
        if spare_lines >= 0:
            break
    sources = [name for study in studies for name in study.sources]
    origin = phrases.brief_origin(None, sources, listing.shared_parts)
    charted = _charted(listing) if spare_lines >= _CHART_LINES else []
    return Bulletin(content, sections.summary(movement, listing), origin, charted)


def _in_two_lines(heading: str, movement: Movement, listing: Listing, waiting: Section | None) -> Bulletin:
    """Say that nothing has changed, and then how things stand, with whatever waits."""
    standing = [parts.tally(listing.board).striptags(), waiting["text"] if waiting else None]
    opening = [f"Nothing has changed {movement.since}.", " ".join(filter(None, standing))]
    return Bulletin(BulletinContent(heading=heading, intro=None, opening=opening, sections=[], key=None), "nothing new")


def _key(studies: Sequence[Study], lines: Sequence[Line]) -> str:
    """Explain the words of the tables, and say what their figures are."""
    rows = [line.status for line in lines]
    words = phrases.what_the_words_mean(studies, any(row["capacity"] for row in rows)).striptags()
    notes = " ".join([*measures.for_readers(rows), *measures.subjects(rows)])
    return f"{words} {printable(notes, _LONGEST_NOTES)}".strip()


def _charted(listing: Listing) -> list[Line]:
    """Choose the fullest series and the fastest, as far as there are any."""
    candidates = [*listing.fullest[:1], *listing.fastest, *listing.fullest, *listing.slowest]
    return list({id(line.status): line for line in candidates}.values())[:CHARTS]


def _printed_lines(content: BulletinContent) -> int:
    """Estimate how many lines a bulletin takes without its charts."""
    texts = [content["heading"] * 2, content["intro"], *content["opening"], content["key"]]  # the heading is large
    for section in content["sections"]:
        rows = ["    ".join(f"{cell['text']} {cell['note'] or ''}" for cell in row) for row in section["rows"]]
        texts += [section["text"], *rows, section["rest"]]
    return _HEADING_LINES * len(content["sections"]) + sum(1 + len(text) // _LINE for text in texts if text)
