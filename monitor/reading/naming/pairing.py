"""Which column is the code and which the label of one dimension."""

import re

import numpy as np

from monitor.reading import vocabulary
from monitor.reading.naming.dimensions import Dimension, Part
from monitor.reading.vocabulary import IDENTIFIER, PLACE, heading
from monitor.series.arrays import Array


def labelled_pairs(titles: list[str]) -> dict[int, int]:
    """Map the column of each SDMX identifier to that of its label beside it: `REF_AREA, Reference area`."""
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


def parts(dimensions: list[Dimension], rows: Array, label_of: dict[str, str]) -> list[Part]:
    """Return the dimensions at these rows, each code joined with its label. `label_of` has the known pairs."""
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
            part.code = np.array([vocabulary.without_version(code) for code in part.code], dtype=object)
    return found


def _label_for(code: Dimension, labels: list[Dimension]) -> Dimension | None:
    """Find a code's label by the headings alone, so that downloads of one series and of many pair alike."""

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
            return Part(dimension.name, codes, labels, title=heading(dimension.title.partition(":")[2]))
    return Part(dimension.name, texts, texts)
