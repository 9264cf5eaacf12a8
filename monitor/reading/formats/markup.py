"""SDMX-ML, Excel's XML of 2003, and HTML tables. XML is read with no entities and no outside references."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.sheet import NoTable, Sheet

_MOST_SPANNED = 1000


def looks_like_markup(text: str) -> bool:
    return (
        re.match(
            r"\s*<(\?xml|!doctype|!--|html|head|body|table|meta|style|div|\w+:\w+|\w+ xmlns)", text[:200], re.IGNORECASE
        )
        is not None
    )


def sheets(text: str) -> dict[str, Sheet]:
    """By name, where there are several."""
    if (
        re.search(r"<(html|table)\b", text, re.IGNORECASE)
        and 'urn:schemas-microsoft-com:office:spreadsheet"' not in text[:2000]
    ):
        tables = _Tables()
        tables.feed(text)
        found = {f"table {n}": Sheet.of_rows(rows) for n, rows in enumerate(tables.found, 1) if len(rows) > 1}
    else:
        root = _parsed(text)
        found = dict(_worksheets(root)) if _tag(root) == "Workbook" else _sdmx(root)
    if not found:
        raise not_a_table(text)
    return {"": found.popitem()[1]} if len(found) == 1 else found


def not_a_table(text: str) -> NoTable:
    said = " ".join(re.sub(r"<[^>]*>", " ", text[:5000]).split())[:160]
    return NoTable(f"this is a web page or XML with no table of data ('{said}'); download the data themselves")


def _parsed(text: str) -> Element:
    try:
        root: Element = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text), forbid_dtd=True)
    except DefusedXmlException:
        raise PathsurgeError(
            "the XML declares a document type or entities, which are not read; download the CSV version"
        ) from None
    except ParseError as error:
        raise NoTable(f"this is broken XML ({error}); download it again") from None
    return root


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _sdmx(root: Element) -> dict[str, Sheet]:
    """Generic data say which of a series' fields are dimensions. In other kinds the reader must tell."""
    records: list[tuple[dict[str, str], dict[str, str]]] = []
    parents = [each for each in root.iter() if _tag(each) in ("Series", "DataSet")]
    for parent in parents:
        common = _listed(parent, "SeriesKey") or (_plain(parent) if _tag(parent) == "Series" else {})
        for observation in (each for each in parent if _tag(each) == "Obs"):
            own = _plain(observation)
            for child in observation:
                if _tag(child) in ("ObsDimension", "Time", "ObsValue"):
                    own["OBS_VALUE" if _tag(child) == "ObsValue" else "TIME_PERIOD"] = (
                        child.get("value") or child.text or ""
                    )
            own |= _listed(observation, "ObsKey")
            described = _listed(parent, "Attributes") | _listed(observation, "Attributes")
            if common:
                records.append((common, described | own))
            else:
                records.append(
                    (
                        {name: text for name, text in own.items() if name not in ("TIME_PERIOD", "OBS_VALUE")},
                        described | own,
                    )
                )
    keys = list({name: None for key, _ in records for name in key})
    rest = list({name: None for _, own in records for name in own if name not in ("TIME_PERIOD", "OBS_VALUE", *keys)})
    names = [*keys, "TIME_PERIOD", "OBS_VALUE", *rest]
    rows = [[(key | own).get(name) for name in names] for key, own in records]
    return {"": Sheet.of_rows([names, *rows], separator=",", records=True)} if rows else {}


def _plain(element: Element) -> dict[str, str]:
    return {name: value for name, value in element.attrib.items() if "}" not in name}


def _listed(element: Element, tag: str) -> dict[str, str]:
    values = (value for child in element if _tag(child) == tag for value in child)
    return {value.get("id") or value.get("concept") or "": value.get("value", "") for value in values}


def _worksheets(root: Element) -> Iterator[tuple[str, Sheet]]:
    for worksheet in (each for each in root if _tag(each) == "Worksheet"):
        rows: list[list[Any]] = []
        for row in (each for each in worksheet.iter() if _tag(each) == "Row"):
            cells: list[Any] = []
            for cell in row:
                about, data = _attributes(cell), next((each for each in cell if _tag(each) == "Data"), Element(""))
                cells += [None] * (_count(about.get("Index"), 16_384) - 1 - len(cells))
                text = "".join(data.itertext())
                numeric = _attributes(data).get("Type") == "Number" and re.fullmatch(
                    r"-?\d+\.?\d*([eE][-+]?\d+)?", text
                )
                cells += [float(text) if numeric else text, *[None] * _count(about.get("MergeAcross"), _MOST_SPANNED)]
            rows.append(cells)
        yield _attributes(worksheet).get("Name", ""), Sheet.of_rows(rows)


def _count(text: str | None, most: int) -> int:
    return min(int(text), most) if text and text.isdecimal() and len(text) < 9 else 0


class _Tables(HTMLParser):
    """A cell that spans others leaves them blank, as a workbook's merged cell does."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[list[list[str]]] = []
        self._open: list[
            tuple[list[list[str]], dict[int, int]]
        ] = []  # rows, and until which row each column is spanned
        self._cell: int | None = None
        self._skipping = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._skipping = tag in ("sup", "script", "style")
        if tag == "table":
            self._open.append(([], {}))
            self.found.append(self._open[-1][0])
            self._cell = None
        elif tag == "br":
            self.handle_data(" ")
        elif self._open and tag in ("tr", "caption", "td", "th"):
            rows, spanned = self._open[-1]
            if tag in ("tr", "caption") or not rows:
                rows.append([])
                self._cell = None
            if tag != "tr":
                while spanned.get(len(rows[-1]), 0) >= len(rows):
                    rows[-1].append("")
                across, down = (max(_count(dict(attrs).get(name), _MOST_SPANNED), 1) for name in ("colspan", "rowspan"))
                self._cell = len(rows[-1])
                spanned |= dict.fromkeys(range(self._cell, self._cell + across), len(rows) + down - 1)
                rows[-1] += [""] * across
                limits.check_cells(len(rows), 10 * len(rows[-1]))

    def handle_endtag(self, tag: str) -> None:
        self._skipping = False
        if tag in ("td", "th", "caption", "table"):
            self._cell = None
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None and not self._skipping:
            self._open[-1][0][-1][self._cell] += data
