"""What some series measure: the terms that they are in, and a warning where their growth may mislead."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from monitor.series.measures import CURRENT_PRICES, RATE_OF_CHANGE
from monitor.text import some_of

_NAMED = 3

# What an alert adds about a series of each kind.
CAVEATS = {
    RATE_OF_CHANGE: "Its label calls it a rate of change, so this is a rise in a rate, and not growth in a level.",
    CURRENT_PRICES: "It is in current prices, so its growth includes inflation.",
}
_NOTES = {
    RATE_OF_CHANGE: "labelled as a rate of change ({names}): a rise in a rate is no take-off, so use the levels",
    CURRENT_PRICES: "in current prices ({names}): use --deflate or --inflation to take inflation out of the growth",
}
_CAUTIONS = {
    RATE_OF_CHANGE: "the figure is a rate of change, whose rise is not growth in a level.",
    CURRENT_PRICES: "the figures are in current prices, so the growth includes inflation.",
}


def with_terms(name: str, terms: str | None) -> str:
    """Write a series' name with its terms, if it has any, as in "Spain (in 2024 prices)"."""
    return f"{name} ({terms})" if terms else name


def notes(names: Sequence[str], terms: Sequence[str], kinds: Mapping[int, str], dataset: str | None) -> list[str]:
    """Say what terms one dataset's series are in, and name those of the `kinds`, by row, that may mislead."""
    found = _terms_note(names, terms)
    for kind, note in _NOTES.items():
        quoted = [f"'{names[row]}'" for row, kind_of_row in kinds.items() if kind_of_row == kind]
        if quoted:
            verb = "is" if len(quoted) == 1 else "are"
            found.append(f"{len(quoted):,} series {verb} {note.format(names=some_of(quoted, _NAMED))}")
    return [f"in '{dataset}', {note}" if dataset else note for note in found]


def row_notes(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Give those notes for the rows of a table, dataset by dataset. A series may have several rows."""
    by_dataset: dict[str | None, dict[str, Mapping[str, Any]]] = defaultdict(dict)
    for row in rows:
        by_dataset[row["dataset"]][row["series"]] = row

    found = []
    for dataset, row_of_series in by_dataset.items():
        series = row_of_series.values()
        terms = [row["terms"] or "" for row in series]
        kinds = {index: row["measure"] for index, row in enumerate(series) if row.get("measure")}
        found += notes(list(row_of_series), terms, kinds, dataset)
    return found


def for_readers(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Warn someone who cannot rerun the analysis of the measures among these status rows that may mislead."""
    counts = Counter(row["measure"] for row in rows)
    return [f"For {counts[kind]} of these series {caution}" for kind, caution in _CAUTIONS.items() if counts[kind]]


def for_one(row: Mapping[str, Any]) -> list[str]:
    """Give that warning on one series, if its measure may mislead."""
    return [f"In this series {_CAUTIONS[row['measure']]}"] if row["measure"] else []


def usual_terms(terms: Sequence[str]) -> str:
    """Return the terms that most of these series are in, which is empty for values as they were published."""
    if not any(terms):
        return ""
    return Counter(terms).most_common(1)[0][0]


def _terms_note(names: Sequence[str], terms: Sequence[str]) -> list[str]:
    usual = usual_terms(terms)
    if not usual:
        return []
    exceptions = [f"'{name}' {other}" for name, other in zip(names, terms, strict=True) if other != usual]
    if exceptions:
        return [f"the values are {usual}, except {some_of(exceptions, _NAMED)}"]
    return [f"the values are {usual}"]
