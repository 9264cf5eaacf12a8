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


@dataclass(frozen=True)
class ReadOptions:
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
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise PathsurgeError(f"{name} cannot be '{getattr(self, name)}'; choose from {' '.join(choices)}")
        for name in ("value_columns", "series_columns", "missing"):
            given = getattr(self, name)
            object.__setattr__(self, name, tuple(map(str, [given] if isinstance(given, str | int | float) else given)))
        if self.separator in ("tab", "\\t"):
            object.__setattr__(self, "separator", "\t")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise PathsurgeError(f"the separator must be one character or 'tab', not '{self.separator}'")
        if self.header_row is not None and self.header_row < 1:
            raise PathsurgeError("header_row counts from 1")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            hint = did_you_mean(str(self.encoding), ["utf-8", "utf-16", "cp1250", "cp1251", "cp1252", "shift_jis"])
            raise PathsurgeError(f"there is no encoding '{self.encoding}'; {hint}") from None


NAMES = tuple(field.name for field in fields(ReadOptions))
