"""Overrides for each guess that the reader makes."""

import codecs
from dataclasses import dataclass, fields

from monitor.errors import PathsurgeError, did_you_mean
from monitor.series.periods import FREQUENCIES

CHOICES = {
    "layout": ("down", "across"),
    "decimal": (".", ","),
    "date_order": ("day-first", "month-first"),
    "input_frequency": tuple(FREQUENCIES),
}
# These take one value or several, and are stored as tuples of text.
_LIST_OPTIONS = ("value_columns", "series_columns", "missing")
_SUGGESTED_ENCODINGS = ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "shift_jis"]


@dataclass(frozen=True)
class ReadOptions:
    """The user's instructions for reading a file. Whatever is left unset, the reader guesses."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    input_frequency: str | None = None
    layout: str | None = None
    header_row: int | None = None
    period_column: str | None = None
    value_columns: str | tuple[str, ...] = ()
    series_columns: str | tuple[str, ...] = ()
    name: str | None = None
    include_forecasts: bool = False
    missing: str | tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._check_choices()
        self._normalize()
        self._check_separator()
        if self.header_row is not None and self.header_row < 1:
            raise PathsurgeError("header_row counts from 1")
        self._check_encoding()

    def _check_choices(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value not in (None, *choices):
                raise PathsurgeError(f"{name} cannot be '{value}'; choose from {' '.join(choices)}")

    def _normalize(self) -> None:
        """Give one form to the options that can be written in several ways."""
        for name in _LIST_OPTIONS:
            values = getattr(self, name)
            if isinstance(values, str | int | float):
                values = [values]
            object.__setattr__(self, name, tuple(map(str, values)))
        if self.separator in ("tab", "\\t"):
            object.__setattr__(self, "separator", "\t")

    def _check_separator(self) -> None:
        if self.separator is None:
            return
        if len(self.separator) != 1 or self.separator in '"\r\n':
            raise PathsurgeError(f"the separator must be one character or 'tab', not '{self.separator}'")

    def _check_encoding(self) -> None:
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            hint = did_you_mean(str(self.encoding), _SUGGESTED_ENCODINGS)
            raise PathsurgeError(f"there is no encoding '{self.encoding}'; {hint}") from None


NAMES = tuple(field.name for field in fields(ReadOptions))
