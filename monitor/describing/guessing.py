"""Making each series' records from the evidence."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from monitor.describing import assets, kinds, places, shapes, units
from monitor.describing.clues import Sign, clues_in
from monitor.describing.evidence import Evidence, Facet
from monitor.describing.kinds import FILE_NAME, LABEL, Case, Said, Verdict
from monitor.series.arrays import Array, distinct
from monitor.series.measure import Kind, Measure, Prices
from monitor.series.panel import Panel, of_measures
from monitor.series.periods import ANNUAL, MONTHLY
from monitor.series.place import Place

# If this share of the series under a title on change have the size of rates, the others are rates that ran wild.
MOST_ARE_RATES = 0.8
# A smaller share of series with a word for a stock is chance, as in a list of stations that has a "Stock Yards".
FEW_STOCKS = 0.05
# So small a share of a table may seem to add up through the year by chance, as series of a few cases a month do.
FEW_RUNNING_TOTALS = 0.01
# A longer line above a table is a note, which speaks of many things.
_LONGEST_TITLE = 200
# These patterns are for headings in lower-case words.
UNIT_HEADING = re.compile(r"\b(units?|uom|unidad(es)?|unidade|unite|einheit|scale|scalar|magnitude|power ?code)\b")
_PLACE_HEADING = re.compile(r"\b(country|geo|area|region|state|province|city|county|station|airport|airline)\b")
# A line that tells where or when a table was made, and not what it holds.
_IMPRINT = re.compile(
    r"\W*(sources?|fuente|fonte|quelle|notes?|notas?|contact|copyright|©|https?:|www\.|back to|return to|click"
    r"|(last |next )?(updated?|released?|published)|downloaded|(export|import|production) (date|time)"
    r"|((this |the )?(date|data|table|file|report) (was |were |last )?)?"
    r"(extracted|generated|exported|imported|produced|issued|collected)\W*(\d|on\b|at\b|by\b|from\b|:|$)"
    r"|(data|csv|excel|table) export\b)",
    re.IGNORECASE,
)
# In the name of a file or a sheet, these words are those of the program that wrote it.
_WORDS_OF_PROGRAMS = ("export", "exported", "import", "imported", "output", "generated", "produced", "collection")
_SHEET_NAME = "the sheet's name"
_LIKE_AN_INDEX = "its values average 100 in one year, as an index does"
_RESTARTS = "it adds up through each year, and then starts afresh"
_MAY_RESTART = "it rises through each year as a running total would"


class _Words(NamedTuple):
    """What is said of one series alone, as far as it tells anything."""

    texts: tuple[str, ...]
    units: tuple[str, ...]  # those of them that are given as its unit

    @property
    def clues(self) -> list[Said]:
        return [Said(clue, LABEL) for text in self.texts for clue in clues_in(text)]


@dataclass
class _Table:
    """What is said of all of a table's series."""

    titles: list[str]
    sheet: str
    file: str
    clues: list[Said]
    is_mixed: bool  # whether some of its series say that they are prices, shares or the like, and others do not
    what: str

    @property
    def texts(self) -> list[str]:
        return [*self.titles, self.sheet, self.file]


def described(panel: Panel, evidence: Evidence) -> Panel:
    """Return the panel with a `Measure` and a `Place` for each series."""
    if not len(panel):
        return panel
    place_of_each = places.of_series(evidence.labels, len(panel))
    rows_by_words = _grouped(evidence, place_of_each)
    table = _table(evidence, rows_by_words)
    measures = np.empty(len(panel), dtype=object)
    doubted_rates: dict[_Words, Measure] = {}
    for words, rows in rows_by_words.items():
        case = Case(words.clues, table.clues)
        verdict = kinds.verdict(case)
        if verdict.needs_values:
            doubted_rates[words] = _measure(verdict, words, table)
            verdict = kinds.verdict(case.without(Sign.RATE, Sign.MAYBE_RATE))
        measure = _measure(verdict, words, table)
        if measure.kind is Kind.FLOW and not measure.unit and shapes.have_a_base_year(panel, rows):
            measure = replace(measure, kind=Kind.UNKNOWN, why=f"{measure.why}, but {_LIKE_AN_INDEX}")
        measures[rows] = measure
    if doubted_rates:
        _settle_rates(panel, measures, doubted_rates, rows_by_words, table)
    return _with_running_totals(panel.redescribed(measure=measures, place=place_of_each))


def _grouped(evidence: Evidence, place_of_each: Array) -> dict[_Words, Array]:
    """Group the rows by the telling words that they have of their own. In most tables all are alike in that."""
    # The name of a place tells nothing, though it be "OECD members".
    place_names = {area.written for place in distinct(place_of_each) for area in place.areas}
    unit_columns = []
    other_columns = []
    for facet in (*evidence.labels, *evidence.attributes):
        if UNIT_HEADING.search(facet.heading):
            unit_columns.append(facet.texts)
        elif not _PLACE_HEADING.search(facet.heading):
            other_columns += _telling(facet, place_names)
    if not unit_columns and not other_columns:
        return {_Words((), ()): np.arange(len(place_of_each))}
    rows_by_texts = defaultdict(list)
    for row, texts in enumerate(zip(*unit_columns, *other_columns, strict=True)):
        rows_by_texts[texts].append(row)
    rows_by_words: dict[_Words, list[int]] = defaultdict(list)
    for texts, rows in rows_by_texts.items():
        rows_by_words[_Words(tuple(filter(None, texts)), texts[: len(unit_columns)])] += rows
    return {words: np.array(rows) for words, rows in rows_by_words.items()}


def _telling(facet: Facet, place_names: set[str]) -> list[list[str]]:
    """Return a facet's texts with those blanked that tell nothing, or no list at all if none does."""
    telling = facet.picked(_tells_anything) - place_names
    return [[text if text in telling else "" for text in facet.texts]] if telling else []


def _tells_anything(text: str) -> bool:
    return bool(clues_in(text)) or units.says_anything(text) or assets.says_anything(text)


def _table(evidence: Evidence, rows_by_words: dict[_Words, Array]) -> _Table:
    """Gather what is said of the whole table."""
    groups = list(rows_by_words)
    titles = [title for title in evidence.titles if 0 < len(title) <= _LONGEST_TITLE and not _IMPRINT.match(title)]
    sources = [
        *((title, "its title") for title in titles),
        (evidence.sheet, _SHEET_NAME),
        (evidence.file, FILE_NAME),
    ]
    clues = [Said(clue, where) for text, where in sources for clue in clues_in(text)]
    clues = [said for said in clues if not _is_a_programs_word(said)]
    signs = [{said.clue.sign for said in words.clues} for words in groups]
    are_all_flows = all(of_group <= {Sign.FLOW} for of_group in signs)
    if not are_all_flows:
        # A title's word that only some series have is about those: "Guests and prices" makes no price of the guests.
        uses = Counter(stem for words in groups for stem in {_stem(said) for said in words.clues})
        clues = [said for said in clues if uses[_stem(said)] in (0, len(groups))]
    sizes = [len(rows) for rows in rows_by_words.values()]
    if np.average([Sign.STOCK in of_group for of_group in signs], weights=sizes) >= FEW_STOCKS:
        # A file that has stocks in it may be named for its flows, and have more stocks that do not say so.
        clues = [said for said in clues if (said.clue.sign, said.where) != (Sign.FLOW, FILE_NAME)]
    is_mixed = len({of_group.isdisjoint([Sign.FORM, Sign.RATE]) for of_group in signs}) > 1
    return _Table(titles, evidence.sheet, evidence.file, clues, is_mixed, _subject(titles, groups).rstrip(",:; "))


def _is_a_programs_word(said: Said) -> bool:
    return said.where in (FILE_NAME, _SHEET_NAME) and said.clue.words in _WORDS_OF_PROGRAMS


def _stem(said: Said) -> str:
    """Reduce a clue to what its other spellings share. All words for a rate count as one."""
    return "rate of change" if said.clue.sign in (Sign.RATE, Sign.MAYBE_RATE) else said.clue.words.removesuffix("s")


def _subject(titles: Sequence[str], groups: Sequence[_Words]) -> str:
    """Choose the words that best say what a table measures: a text that all its series share, or else a title."""
    first, *others = groups
    shared = [text for text in first.texts if text not in first.units and all(text in words.texts for words in others)]
    worded = [text for text in (*shared, *titles) if any(map(str.islower, text)) or " " in text]
    worded = [text for text in worded if not units.stated_in(text) and not text.startswith("(")]
    with_clues = [text for text in worded if clues_in(text)]
    return next(iter([*with_clues, *(text for text in worded if text in titles)]), "")


def _measure(verdict: Verdict, words: _Words, table: _Table) -> Measure:
    """Make the record of the series that have these words."""
    texts = [*words.texts, *table.texts]
    measure = Measure(verdict.kind, verdict.why, what=table.what, sheet=table.sheet)
    if verdict.kind is Kind.RATE:
        unchanged = kinds.unchanged_at(texts)
        return replace(
            measure, over=kinds.rate_over(texts), unchanged=unchanged, unit=units.INDEX if unchanged else "%"
        )

    has_a_form = any(said.clue.sign is Sign.FORM for said in words.clues)
    # In a mixed table, the unit in the title is that of the amounts.
    titles = [] if table.is_mixed and has_a_form else [*table.titles, table.sheet]
    declared = [*filter(None, words.units), *filter(None, map(units.stated_in, titles))]
    unit = next(filter(None, map(units.declared, declared)), None) or units.only_one([*words.texts, *titles])
    if unit is None and not Case(words.clues, table.clues).anywhere(Sign.FORM):
        unit = units.counted_in([*words.texts, *(text for text in table.texts if not table.is_mixed)])
    unit = unit or units.Unit()

    prices = units.prices_in([*words.texts, *table.titles, table.sheet])
    is_relative = unit.words.startswith(("%", units.INDEX))
    # A ratio of two sums in current prices has no inflation in it.
    if prices is Prices.CURRENT and unit.words.startswith(("%", "percent")):
        prices = None
    scale = 1 if is_relative else units.scale_in([*declared, *words.texts, *titles])
    is_asset = verdict.kind in (Kind.LEVEL, Kind.UNKNOWN) and assets.is_price_of_an_asset(words.texts, table.texts)
    return replace(measure, unit=unit.words, currency=unit.currency, scale=scale, prices=prices, is_asset=is_asset)


def _settle_rates(
    panel: Panel, measures: Array, rates: dict[_Words, Measure], rows_by_words: dict[_Words, Array], table: _Table
) -> None:
    """Give the series with these words their record as a rate, in `measures`, where their values bear it out."""
    rows = np.concatenate([rows_by_words[words] for words in rates])
    candidates = np.concatenate([np.full(len(rows_by_words[words]), rate) for words, rate in rates.items()])
    doubted = panel.take(rows)
    is_rate = shapes.are_small(doubted, candidates[0].unchanged)
    if is_rate.mean() >= MOST_ARE_RATES:
        is_rate[:] = True
    is_plainly_said = any(said.clue.sign is Sign.RATE for said in table.clues)
    is_in_percent = all(units.only_one([*words.texts, *table.titles]) == units.Unit("%") for words in rates)
    if is_plainly_said or is_in_percent or shapes.move_like_rates(doubted.take(is_rate)):
        measures[rows[is_rate]] = candidates[is_rate]


def _with_running_totals(panel: Panel) -> Panel:
    """Mark the series whose values show them to be running totals, and note when those start afresh."""
    measures = panel.series["measure"]
    is_called_so = of_measures(panel.series, lambda measure: measure.kind is Kind.RUNNING_TOTAL)
    may_be = of_measures(panel.series, lambda measure: measure.kind in (Kind.UNKNOWN, Kind.FLOW))
    may_be &= (panel.frequency != ANNUAL) & (panel.counts > 0)
    restarts = shapes.restart_months(panel) * (may_be | is_called_so)
    if np.count_nonzero(restarts[may_be]) < FEW_RUNNING_TOTALS * may_be.sum():
        restarts[may_be] = 0
    if not restarts.any():
        return panel
    # Where most of a table adds up, so does a series that is too ragged to show it.
    usual = np.bincount(restarts[may_be], minlength=1).argmax()
    restarts[may_be & (restarts == 0)] = usual
    for row in np.flatnonzero(restarts).tolist():
        restart = int(restarts[row])
        if is_called_so[row]:
            measures[row] = replace(measures[row], restart=restart)
        elif panel.frequency[row] == MONTHLY:
            measures[row] = replace(measures[row], kind=Kind.RUNNING_TOTAL, why=_RESTARTS, restart=restart)
        elif usual:
            # A harvest rises through four quarters too, so quarters cannot settle it.
            measures[row] = replace(measures[row], kind=Kind.UNKNOWN, why=_MAY_RESTART)
    return panel


def like_their_table(new: Array, known: Array) -> Array:
    """Return some new series, with what their own release leaves open filled in from those that are stored."""
    if not len(known):
        return new
    new = new.copy()
    measures = set(known["measure"].tolist())
    if len(measures) == 1:
        new["measure"][of_measures(new, lambda measure: measure.kind is Kind.UNKNOWN)] = measures.pop()
    # A release of one or two series cannot show whether their column is one of countries.
    if len(new) < places.SEVERAL <= len(known) and not any(place.countries for place in known["place"]):
        new["place"] = [Place(is_total=place.is_total) if place.countries else place for place in new["place"]]
    return new
