"""Completing docstrings in NumPy's style, so that what many of them say is written once."""

import inspect
import re
from collections.abc import Iterable, Sequence

_HEADING = re.compile(r"\n\n(\w[\w ]*)\n-{3,}\n")
_ORDER = ("Parameters", "Attributes", "Returns", "Other Parameters", "Raises", "See Also", "Notes", "Examples")
# An entry is a line `name : type`, with indented lines under it.
_ENTRY = re.compile(r"^\**(?P<name>\w+) : .+(?:\n .+)+", re.MULTILINE)

# A parameter that its own docstring does not explain has this meaning.
_USUAL = """
data : table, dict, array, path or list of paths, optional
    The series, in any form that `read` takes. Without it, the database is read.
series : str or sequence of str, optional
    Only the series with these names, in which `*` stands for any text.
dataset : str, optional
    The dataset to look in. By default all datasets are used.
channel : str, optional
    Only this channel. By default all are meant.
**options : keywords
    Any of the other parameters, which are explained below.
"""
_STORAGE_ERROR = "StorageError\n    If the database is needed, and is missing or cannot be used."


class Docstring:
    """A docstring, as its opening and the text under each of its headings."""

    def __init__(self, text: str | None) -> None:
        self._opening, *parts = _HEADING.split(inspect.cleandoc(text or ""))
        self._sections = dict(zip(parts[::2], parts[1::2], strict=True))

    def __str__(self) -> str:
        headings = [heading for heading in _ORDER if self._sections.get(heading)]
        sections = [f"{heading}\n{'-' * len(heading)}\n{self._sections[heading]}" for heading in headings]
        return "\n\n".join([self._opening, *sections])

    @property
    def parameters(self) -> dict[str, str]:
        """The whole entry of each parameter that it explains, by the parameter's name."""
        return _entries(self._sections.get("Parameters", ""))

    def explain_usual(self, names: Sequence[str]) -> None:
        """Give each of a function's parameters an entry, in their order."""
        entries = _entries(_USUAL) | self.parameters
        self._sections["Parameters"] = "\n".join(entries[name] for name in names if name in entries)

    def explain_others(self, entries: Iterable[str]) -> None:
        """Add these entries as the section "Other Parameters"."""
        self._sections["Other Parameters"] = "\n".join(entries)

    def explain_storage_error(self) -> None:
        """Add the usual cause of a StorageError, unless it names a cause already."""
        errors = self._sections.get("Raises", "")
        if not re.search("^StorageError$", errors, re.MULTILINE):
            self._sections["Raises"] = f"{errors}\n{_STORAGE_ERROR}".lstrip()


def _entries(section: str) -> dict[str, str]:
    return {entry["name"]: entry[0] for entry in _ENTRY.finditer(section)}
