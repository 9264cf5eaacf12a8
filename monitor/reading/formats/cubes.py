"""JSON-stat and PC-Axis: a value for each combination of some dimensions' categories."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from monitor.reading import limits, vocabulary
from monitor.reading.cells.dates import looks_like_period
from monitor.reading.sheet import NoTable, Sheet
from monitor.series.periods import part_of_year

_STATEMENT = re.compile(r'\s*([A-Z][\w-]*)(\[[\w-]+\])?(?:\(((?:"[^"]*"|[^)"])*)\))?\s*=((?:"[^"]*"|[^;"])*)(?:;|\Z)')
_TEXTS = re.compile(r'(?:"[^"]*"\s*)+')


@dataclass
class Axis:
    title: str
    codes: Sequence[str]
    labels: Sequence[str]
    is_time: bool = False


def _size(axes: list[Axis]) -> int:
    return math.prod(len(axis.codes) for axis in axes)


def _check_size(axes: list[Axis]) -> None:
    """Before a sparse cube is filled in, since a small file may declare a vast one."""
    limits.check_cells(_size(axes), 10 * len(axes))


def _sheet(axes: list[Axis], values: Sequence[Any], status: Iterable[Any]) -> Sheet:
    """As a long table in SDMX's style, whose codes identify and whose labels name."""
    if _size(axes) != len(values):
        raise NoTable("its values are not as many as its dimensions need; download it again")
    dated = [
        axis for axis in axes if all(map(looks_like_period, axis.codes)) or all(map(looks_like_period, axis.labels))
    ]
    named = [axis for axis in axes if axis.is_time] + [
        axis for axis in dated if vocabulary.heading(axis.title) in vocabulary.PERIODS
    ]
    if not (times := named + dated):
        raise NoTable("none of its dimensions is time; download a table that has years")
    headings, cells = [], []
    for number, axis in enumerate(axes):
        if axis is times[0]:
            headings.append("TIME_PERIOD")
            cells.append(axis.codes if all(map(looks_like_period, axis.codes)) else axis.labels)
        elif "period" not in headings and (parts := _parts_of_years(axis, times[0])):
            headings.append("period")
            cells.append(parts)
        else:
            headings.append(f"DIMENSION_{number}: {axis.title}")
            cells.append(
                [f"{code.replace(': ', ':')}: {label}" for code, label in zip(axis.codes, axis.labels, strict=True)]
            )
    rows = [[*own, value, flag] for own, value, flag in zip(product(*cells), values, status, strict=False)]
    order = [n for n, name in enumerate(headings) if name != "TIME_PERIOD"] + [headings.index("TIME_PERIOD"), -2, -1]
    table = [[row[n] for n in order] for row in ([*headings, "OBS_VALUE", "OBS_STATUS"], *rows)]
    return Sheet.of_rows(table, records=True)


def _parts_of_years(axis: Axis, time: Axis) -> list[str]:
    """Its labels, if they are the months or quarters of that axis' years, with at most one more for the whole year."""
    if len(axis.labels) > 13 or any(len(label.rstrip("*")) != 4 for label in time.labels):
        return []
    labels = [label if part_of_year(label) else "total" for label in axis.labels]
    return labels if labels.count("total") <= 1 and len(labels) - labels.count("total") >= 4 else []


def json_stat_dataset(document: Any) -> Any:
    """The dataset of a JSON-stat document of version 1 or 2, or None for any other JSON."""
    if not isinstance(document, dict):
        return None
    return next(
        (
            each
            for each in (document, *document.values())
            if isinstance(each, dict) and {"dimension", "value"} <= each.keys()
        ),
        None,
    )


def of_json_stat(dataset: Any) -> Sheet:
    dimensions = dataset["dimension"]
    about, axes = dataset if "id" in dataset else dimensions, []
    for name in about["id"]:
        category = dimensions[name]["category"]
        index = category.get("index") or list(category["label"])
        codes = index if isinstance(index, list) else sorted(index, key=index.__getitem__)
        labels = [str(category.get("label", {}).get(code, code)) for code in codes]
        axes.append(
            Axis(
                str(dimensions[name].get("label", name)),
                list(map(str, codes)),
                labels,
                name in (about.get("role") or {}).get("time", ()),
            )
        )
    _check_size(axes)
    size = _size(axes)

    def in_full(sparse: Any) -> list[Any]:
        if isinstance(sparse, dict):
            return [sparse.get(str(n)) for n in range(size)]
        return sparse if isinstance(sparse, list) else [sparse] * size

    status = in_full(dataset.get("status"))
    return _sheet(axes, in_full(dataset["value"]), status if len(status) == size else [None] * size)


def looks_like_px(text: str) -> bool:
    return (
        re.match(r'\s*[A-Z-]+\s*=\s*("|\d+;)', text) is not None
        and re.search(r"(?m)(^|;)\s*DATA\s*=", text) is not None
    )


def of_px(text: str) -> Sheet:
    """In its first language."""
    said, position = {}, 0
    while match := _STATEMENT.match(text, position):
        position = match.end()
        if not match[2]:
            said[match[1], next(iter(_texts(match[3] or "")), "")] = match[4]
    axes = []
    for name in _texts(said.get(("STUB", ""), "")) + _texts(said.get(("HEADING", ""), "")):
        labels = _texts(said.get(("VALUES", name), ""))
        codes = _texts(said.get(("CODES", name), ""))
        axes.append(Axis(name, codes if len(codes) == len(labels) else labels, labels, ("TIMEVAL", name) in said))
    cells = re.findall(r'"[^"]*"|[^\s,;"]+', said.get(("DATA", ""), ""))
    try:
        if keys := [said["KEYS", axis.title].strip() for axis in axes if ("KEYS", axis.title) in said]:
            cells = _with_every_row(cells, axes, keys)
        values = [float(cell) if re.fullmatch(r"-?\d*\.?\d+", cell) else cell.strip('"') for cell in cells]
        return _sheet(axes, values, [None] * len(values))
    except NoTable as error:
        raise NoTable(f"this is a PC-Axis file, but {error}") from None


def _with_every_row(cells: list[str], axes: list[Axis], keys: list[str]) -> list[str]:
    """In the sparse form a row begins with its `CODES` or `VALUES` on the first axes, and empty rows are left out."""
    _check_size(axes)
    width = _size(axes[len(keys) :])
    rows = [cells[first : first + len(keys) + width] for first in range(0, len(cells), len(keys) + width)]
    given = {tuple(key.strip('"') for key in row[: len(keys)]): row[len(keys) :] for row in rows}
    every = product(*(axis.codes if by == "CODES" else axis.labels for axis, by in zip(axes, keys, strict=False)))
    repeated = len(given) < len(rows)
    filled = [cell for key in every for cell in given.pop(key, [""] * width)]
    if given or repeated:
        raise NoTable("its rows do not match its dimensions; download it again")
    return filled


def _texts(listed: str) -> list[str]:
    """A long one is written in several quoted pieces."""
    return ["".join(re.findall(r'"([^"]*)"', each)) for each in _TEXTS.findall(listed)]
