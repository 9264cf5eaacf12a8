"""What a user says that some series are, which outranks every guess."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from monitor.describing import assets, shapes, units
from monitor.errors import PathsurgeError, did_you_mean
from monitor.series.arrays import Array
from monitor.series.choosing import countries, selection
from monitor.series.choosing.selection import Names
from monitor.series.measure import ASSET_PRICE, DIVISOR, STATED_KINDS, WATCHED, Kind, Measure, Prices
from monitor.series.panel import Panel
from monitor.series.place import JOINER, NO_PLACE, Area, Place

# The keywords, the options and the config's keys. Each takes one text for all series, or texts by name or pattern.
BY_SERIES = ("series_kind", "unit", "prices", "measures", "place", "use")
NAMES = (*BY_SERIES, "chain")
EVERY_SERIES = "*"
TOTAL, OTHER_PLACE = "total", "other"
_CHOICES = {"series_kind": list(STATED_KINDS), "prices": [prices.value for prices in Prices], "use": [WATCHED, DIVISOR]}
_YOU_SAID_SO = "you said so"


@dataclass(frozen=True)
class Stated:
    """Some statements. Of two that fit one series, a name outranks a pattern, and else the later one counts."""

    texts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by keyword, and then by name or pattern
    chain: bool | None = None  # whether rates of change are chained into indices

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Stated":
        """Check and gather those of these keywords that are in NAMES. None counts as left out."""
        if keywords.get("chain") not in (None, True, False):
            raise PathsurgeError(f"chain is '{keywords['chain']}'; give True or False")
        texts = {name: _by_series(name, keywords[name]) for name in BY_SERIES if keywords.get(name) is not None}
        return cls(texts, keywords.get("chain"))

    def __bool__(self) -> bool:
        return bool(self.texts) or self.chain is not None

    def as_keywords(self) -> dict[str, Any]:
        """Return the keywords from which `of` makes the same statements."""
        return {**self.texts, "chain": self.chain}

    def then(self, later: "Stated") -> "Stated":
        """Return these statements with some later ones on top. One on every series replaces all before it."""
        texts = dict(self.texts)
        for name, by_series in later.texts.items():
            earlier = {} if EVERY_SERIES in by_series else texts.get(name, {})
            texts[name] = {**earlier, **by_series}
        return Stated(texts, self.chain if later.chain is None else later.chain)

    def beyond(self, earlier: "Stated") -> "Stated":
        """Return those of these statements that some earlier ones have not made already."""
        is_new = {name: not texts.items() <= earlier.texts.get(name, {}).items() for name, texts in self.texts.items()}
        texts = {name: texts for name, texts in self.texts.items() if is_new[name]}
        return Stated(texts, None if self.chain == earlier.chain else self.chain)

    @property
    def patterns(self) -> list[str]:
        """The names and patterns by which the statements single out series."""
        names = dict.fromkeys(name for by_series in self.texts.values() for name in by_series)
        return [name for name in names if name != EVERY_SERIES]

    def misfits(self, known: Names) -> list[str]:
        """Say which of the names and patterns fit none of these series."""
        unfitting = [name for name in self.patterns if not selection.fitting(name, known)]
        return [str(selection.none_called(name, known.names)) for name in unfitting]

    def check_names(self, known: Names) -> None:
        """Raise an error for the first name or pattern that fits none of these series."""
        for misfit in self.misfits(known):
            raise PathsurgeError(misfit)

    def applied(self, panel: Panel) -> Panel:
        """Return the panel with its records as they are stated. A name that fits no series is passed over."""
        if not self.texts:
            return panel
        series = panel.series.copy()
        names = Names.of(series)
        for keyword, by_series in self.texts.items():
            for pattern in sorted(by_series, key=lambda pattern: (pattern != EVERY_SERIES, "*" not in pattern)):
                rows = range(len(series)) if pattern == EVERY_SERIES else selection.fitting(pattern, names)
                _state(series, np.array(rows, dtype=int), keyword, by_series[pattern])
        return _with_restarts(replace(panel, series=series))


def _by_series(keyword: str, given: Any) -> dict[str, str]:
    by_series = given if isinstance(given, Mapping) else {EVERY_SERIES: given}
    for text in by_series.values():
        if not isinstance(text, str):
            raise PathsurgeError(f"{keyword} is '{text}'; give a text, or a text for each series by its name")
        allowed = _CHOICES.get(keyword)
        if allowed and text not in allowed:
            raise PathsurgeError(f"{keyword} cannot be '{text}'; {did_you_mean(text, allowed)}")
        if keyword == "place" and text not in (TOTAL, OTHER_PLACE):
            countries.typed(text)
    return {str(name): text for name, text in by_series.items()}


def _state(series: Array, rows: Array, keyword: str, text: str) -> None:
    """Change the records of the series in these rows."""
    if keyword == "place":
        series["place"][rows] = [_place(label, text) for label in series["label"][rows]]
        return
    changed = {measure: _measure(measure, keyword, text) for measure in set(series["measure"][rows])}
    series["measure"][rows] = [changed[measure] for measure in series["measure"][rows]]


def _measure(measure: Measure, keyword: str, text: str) -> Measure:
    if keyword == "measures":
        return replace(measure, what=text, is_asset=measure.is_asset or assets.is_price_of_an_asset([text], []))
    if keyword == "use":
        return replace(measure, only_divides=text == DIVISOR)
    if keyword == "prices":
        return replace(measure, prices=Prices(text))
    if keyword == "unit":
        unit, scale = units.typed(text)
        return replace(measure, unit=unit.words, currency=unit.currency, scale=scale)
    kind, over = STATED_KINDS[text]
    if over and measure.is_chained:
        return measure  # the statement is about the rates from which it was made
    unchanged = measure.unchanged if over else 0
    is_asset = text == ASSET_PRICE or (measure.is_asset and kind is Kind.LEVEL)
    stated = replace(measure, kind=kind, over=over, unchanged=unchanged, is_asset=is_asset, why=_YOU_SAID_SO)
    return replace(stated, restart=0, keeps_old_years=False)


def _place(label: str, text: str) -> Place:
    written = label.partition(JOINER)[0]
    if text in (TOTAL, OTHER_PLACE):
        return Place(is_total=True) if text == TOTAL else NO_PLACE
    country = countries.typed(text)
    is_a_code = not any(map(str.islower, written)) and written.isascii()
    return Place((Area(0, written, countries.english_name(country) if is_a_code else written, country),))


def _with_restarts(panel: Panel) -> Panel:
    """Note when each series that is said to be a running total starts afresh, which its values show."""
    measures = panel.series["measure"]
    rows = np.flatnonzero([measure.kind is Kind.RUNNING_TOTAL and not measure.restart for measure in measures])
    for row, month in zip(rows.tolist(), shapes.restart_months(panel.take(rows)).tolist(), strict=True):
        measures[row] = replace(measures[row], restart=month)
    return panel
