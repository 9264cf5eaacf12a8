"""Which columns tell one series from another, and how a code column pairs with its label."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from monitor.method.arrays import Array, run_starts
from monitor.sources import vocabulary
from monitor.sources.sheet import Cell, Column, factorize, text_of
from monitor.sources.vocabulary import IDENTIFIER, PLACE, heading

_TYPOGRAPHY = str.maketrans("‘’“”–—\u00a0", "''\"\"-- ")


@dataclass
class Dimension:
    """A column of text: distinct `texts`, and a code for each row."""

    title: str
    codes: Array
    texts: Array

    @classmethod
    def of(cls, title: Cell, column: Column) -> "Dimension":
        column = column.coded()
        texts = np.array([cell if type(cell) is str else text_of(cell) for cell in column.cells], dtype=object)
        merged, distinct = pd.factorize(plain_typography(texts))
        if len(distinct) == len(texts):
            return cls(text_of(title), column.codes, texts)
        # Cells that differ only by spaces or curly quotes are one; the plainest spelling stands for them.
        spelling = np.empty(len(distinct), dtype=object)
        order = np.argsort([text.isascii() - sum(ord(char) > 0x2000 for char in text) for text in texts], kind="stable")
        spelling[merged[order]] = texts[order]
        return cls(text_of(title), merged[column.codes], spelling)

    @property
    def name(self) -> str:
        return heading(self.title)

    @property
    def blank(self) -> Array:
        codes = np.flatnonzero(self.texts == "")  # at most one, as the texts are distinct
        blank: Array = np.isin(self.codes, [*codes, *(codes - len(self.texts))], kind="sort")
        return blank

    def at(self, rows: Array) -> Array:
        texts: Array = self.texts[self.codes[rows]]
        return texts

    def filled_down(self) -> "Dimension":
        above = np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self.codes))))
        return replace(self, codes=self.codes[above])


@dataclass
class Part:
    """One dimension of each series: the `code` that identifies it and the `label` that people read."""

    name: str
    code: Array
    label: Array

    def take(self, rows: Array) -> "Part":
        code = self.code[rows]
        return Part(self.name, code, code if self.label is self.code else self.label[rows])


def plain_typography(texts: Array) -> Array:
    if "".join(texts.tolist()).isascii():
        return texts
    return np.array([text if text.isascii() else text.translate(_TYPOGRAPHY) for text in texts], dtype=object)


def group(codes: Sequence[Array], size: int) -> Array:
    """A number for each distinct combination, in order of first appearance."""
    groups = np.zeros(size, dtype=np.int32)
    if len(codes) == 1 and size and codes[0][0] == 0 and not (np.diff(codes[0]) >> 1).any():
        return codes[0]  # they rise by 0 or 1, so they are such numbers already
    for index, each in enumerate(codes):
        groups = factorize(groups.astype(np.int64) * (int(np.ptp(each)) + 1) + each if index else each)[0]
    return groups


def first_rows(groups: Array) -> Array:
    """Where each group first appears."""
    starts = np.flatnonzero(run_starts(groups))
    return starts[run_starts(np.maximum.accumulate(groups[starts]))]


def _count(dimensions: Sequence[Dimension], *more: Array) -> int:
    codes = [dimension.codes for dimension in dimensions] + list(more)
    return int(group(codes, len(codes[0])).max(initial=-1)) + 1 if codes else 1


def unpacked(dimension: Dimension) -> list[Dimension]:
    """Eurostat packs its dimensions in one column, headed `unit,geo\\time`."""
    titles = dimension.title.partition("\\")[0].split(",")
    if "\\" not in dimension.title:
        return [dimension]
    cells = [text.split(",") if text else [""] * len(titles) for text in dimension.texts]
    if any(len(parts) != len(titles) for parts in cells):
        return [dimension]
    return [
        Dimension.of(title, Column(dimension.codes, [parts[index].strip() for parts in cells]))
        for index, title in enumerate(titles)
    ]


def labelled_pairs(titles: list[str]) -> dict[int, int]:
    """Positions of SDMX identifiers, each with that of its label beside it: `REF_AREA, Reference area`."""
    names = [heading(title) for title in titles]
    if "structure name" in names:
        first = 1 + max(index for index, name in enumerate(names) if name in ("structure name", "action"))
        flow = {names.index("structure id"): names.index("structure name")} if "structure id" in names else {}
        return flow | {index: index + 1 for index in range(first, len(titles) - 1, 2)}
    pairs = {
        index: index + 1
        for index, title in enumerate(titles[:-1])
        if IDENTIFIER.fullmatch(title) and titles[index + 1][:1].isupper() and not titles[index + 1].isupper()
    }
    return pairs if len(pairs) > 2 else {}


def identifying(
    candidates: list[Dimension], attributes: list[Dimension], periods: Array | None, first_title: str
) -> list[Dimension]:
    """The dimensions that identify series. `periods` is a code per row, or None with periods across."""
    chosen = [dimension for dimension in candidates if dimension.texts[dimension.codes[0]] or not dimension.blank.all()]
    if (
        chosen
        and chosen[0].texts[chosen[0].codes[0]]
        and chosen[0].blank.mean() >= 0.4
        and not vocabulary.is_code(chosen[0].name)
    ):
        chosen[0] = chosen[0].filled_down()  # merged cells
    if len(chosen) == 1 and not attributes and vocabulary.DIMENSION.search(chosen[0].name):
        return chosen
    time = [] if periods is None else [periods]
    tidy = periods is not None and any(dimension.name == "series" for dimension in chosen)
    for dimension in reversed(chosen.copy()):
        others = [other for other in chosen if other is not dimension]
        leads = (
            not others
            and dimension.title == first_title
            and not vocabulary.is_code(dimension.name)
            and not dimension.blank.any()
        )
        unknown = not leads and not vocabulary.DIMENSION.search(dimension.name)
        if (
            unknown
            and _count(others, *time) == _count(chosen, *time)
            and (tidy or _remarks(dimension, others, periods))
        ):
            chosen = others
    # A column called `Source` or `Status` is a dimension after all, if it tells many repeated rows apart.
    for dimension in attributes:
        distinct, size = _count(chosen, *time), len(dimension.codes)
        if size - distinct >= max(size / 4, 3 * len(time), 1) and _count([*chosen, dimension], *time) > distinct:
            chosen.append(dimension)
    return chosen


def _remarks(dimension: Dimension, others: list[Dimension], periods: Array | None) -> bool:
    """Whether a column that no row needs for its identity only remarks on values."""
    texts = [text for text in dimension.texts if text]
    if all(vocabulary.QUALITY_MARK.fullmatch(text) for text in texts):
        return True
    if periods is None:
        counter = not dimension.name and all(text.isdigit() for text in texts)
        return bool(others) and (counter or (not vocabulary.is_code(dimension.name) and dimension.blank.any()))
    pieces = _count([*others, dimension])
    if pieces == _count(others):
        return False
    # Separate series that never share a period follow one another in long blocks; remarks come and go.
    groups = group([other.codes for other in others], len(periods))
    order = np.lexsort((periods, groups))
    blocks = 1 + int(((np.diff(groups[order]) != 0) | (np.diff(dimension.codes[order]) != 0)).sum())
    return bool(dimension.blank.any() or blocks > pieces or len(periods) < 3 * pieces or max(map(len, texts)) < 2)


def without_slips(dimensions: list[Dimension], periods: Array | None, notes: list[str]) -> list[Dimension]:
    """`SPAIN` or `Spain.` in the odd row is `Spain`, unless the two ever have a value for the same period."""
    time = [] if periods is None else [periods]
    for index, dimension in enumerate(dimensions):
        folded = (
            unicodedata.normalize("NFKC", "\n".join([*dimension.texts.tolist(), ""]))
            .casefold()
            .replace(".\n", "\n")
            .split("\n")[:-1]
        )
        if len(set(folded)) == len(folded):
            continue
        kinds, uses = (
            pd.factorize(np.array(folded, dtype=object))[0],
            np.bincount(dimension.codes % len(folded), minlength=len(folded)),
        )
        usual, order = np.zeros(len(folded), dtype=int), np.argsort(uses, kind="stable")
        usual[kinds[order]] = order
        mended = [
            *dimensions[:index],
            replace(dimension, codes=usual[kinds][dimension.codes]),
            *dimensions[index + 1 :],
        ]
        slips = np.flatnonzero((usual[kinds] != np.arange(len(folded))) & (uses > 0))
        if len(slips) and _count(mended, *time) == _count(dimensions, *time):
            notes.append(
                f"took '{dimension.texts[slips[0]]}' for '{dimension.texts[usual[kinds[slips[0]]]]}'"
                + f", and {len(slips) - 1:,} more likewise" * (len(slips) > 1)
            )
            dimensions = mended
    return dimensions


def parts(dimensions: list[Dimension], rows: Array, label_of: dict[str, str]) -> list[Part]:
    """The dimensions at these rows, each code joined with its label. `label_of` gives known pairs, by title."""
    found, used = [], set()
    for code in sorted(dimensions, key=lambda each: "iso" not in each.name):
        label = next((other for other in dimensions if other.title == label_of.get(code.title)), None)
        if label is None and vocabulary.is_code(code.name):
            label = _label_for(code, [other for other in dimensions if not vocabulary.is_code(other.name)])
        if label is None:
            continue
        codes, labels = code.at(rows), label.at(rows)
        codes, labels = np.where(codes == "", labels, codes), np.where(labels == "", codes, labels)
        if id(label) in used:
            used.add(id(code))
        elif len(set(zip(codes, labels, strict=True))) == len(set(codes)):
            used |= {id(code), id(label)}
            found.append(Part(code.name if code.title in label_of else label.name, codes, labels))
    found += [_alone(dimension, rows) for dimension in dimensions if id(dimension) not in used]
    for part in found:
        if part.name in vocabulary.FLOWS:
            part.code = np.array([re.sub(r"\([\d.+~]*\)", "", code) for code in part.code], dtype=object)
    return found


def _label_for(code: Dimension, labels: list[Dimension]) -> Dimension | None:
    """By headings alone, so that a download of one series pairs its columns as a download of many does."""

    def stem(dimension: Dimension) -> set[str]:
        return set(dimension.name.split()) - vocabulary.CODE_WORDS - vocabulary.LABEL_WORDS

    if stem(code):
        return next((label for label in labels if stem(label) and stem(label) <= stem(code)), None)
    places = [label for label in labels if PLACE.search(label.name)]
    return next(iter([label for label in labels if label.name and not stem(label)] + places), None)


def _alone(dimension: Dimension, rows: Array) -> Part:
    texts = dimension.at(rows)
    if dimension.name not in vocabulary.FLOWS or ":" in dimension.title:
        coded = re.compile(r"(.+?): (.+)" if ":" in dimension.title else r"([A-Z0-9_]+): ?([^\W\d].*)")
        if dimension.name != "series" and len(texts) and all(map(coded.fullmatch, texts)):
            codes, labels = np.array([coded.findall(text)[0] for text in texts], dtype=object).T
            return Part(dimension.name, codes, labels)
    return Part(dimension.name, texts, texts)
