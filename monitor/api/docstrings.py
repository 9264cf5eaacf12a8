"""Reading and extending docstrings in NumPy's style."""

import inspect
import re
from collections.abc import Iterable

# A section runs from its underlined heading to the next blank line.
_PARAMETER_SECTION = re.compile(r"^(?:Other )?Parameters\n-+\n((?:.+\n?)+)", re.MULTILINE)
# An entry is a line `name : type`, with indented lines under it.
_ENTRY = re.compile(r"^(?P<name>[\w*]+) : .+(?:\n .+)+", re.MULTILINE)
# These sections follow "Other Parameters", in NumPy's order.
_LATER_HEADING = re.compile(r"^(?:Raises|See Also|Notes|Examples)\n-+$", re.MULTILINE)


def parameter_entries(docstring: str | None) -> dict[str, str]:
    """Return the whole entry of each parameter that a docstring explains, by the parameter's name."""
    entries = {}
    for section in _PARAMETER_SECTION.findall(inspect.cleandoc(docstring or "")):
        for entry in _ENTRY.finditer(section):
            entries[entry["name"]] = entry[0]
    return entries


def with_other_parameters(docstring: str, entries: Iterable[str]) -> str:
    """Return the docstring with these entries added, as its section "Other Parameters"."""
    text = inspect.cleandoc(docstring)
    section = "\n".join(["Other Parameters", "----------------", *entries])
    later_heading = _LATER_HEADING.search(text)
    if later_heading is None:
        return f"{text}\n\n{section}"
    place = later_heading.start()
    return f"{text[:place]}{section}\n\n{text[place:]}"
