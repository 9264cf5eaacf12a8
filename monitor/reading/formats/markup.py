"""Read SDMX-ML, Excel's XML of 2003, and HTML tables. XML is read with no entities and no outside references."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from monitor.errors import PathsurgeError
from monitor.reading.formats import html_tables
from monitor.reading.formats.html_tables import MOST_SPANNED, bounded_count
from monitor.reading.sheet import NoTable, Sheet

# A declaration, a comment, a usual tag of HTML, or a tag with a namespace.
_OPENING = re.compile(r"\s*<(\?xml|!doctype|!--|html|head|body|table|meta|style|div|\w+:\w+|\w+ xmlns)", re.IGNORECASE)
_OPENING_CHARACTERS = 200
_HTML_TAG = re.compile(r"<(html|table)\b", re.IGNORECASE)
_ANY_TAG = re.compile(r"<[^>]*>")
_XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
# An error quotes the first words of a page, which often say what went wrong with the download.
_CHARACTERS_SEARCHED_FOR_WORDS = 5000
_LONGEST_QUOTATION = 160

# Excel's XML has a `Table` tag too, and is told from HTML by this namespace near its start.
_EXCEL_NAMESPACE = 'urn:schemas-microsoft-com:office:spreadsheet"'
_NAMESPACE_WITHIN = 2000
_EXCEL_COLUMNS = 16_384
_EXCEL_NUMBER = re.compile(r"-?\d+\.?\d*([eE][-+]?\d+)?")

# The children of an SDMX observation that hold its period and its value, with the columns that they go to.
_SDMX_COLUMN_OF_TAG = {"ObsDimension": "TIME_PERIOD", "Time": "TIME_PERIOD", "ObsValue": "OBS_VALUE"}
_PERIOD_AND_VALUE = ("TIME_PERIOD", "OBS_VALUE")


def looks_like_markup(text: str) -> bool:
    """Say whether text opens as XML or HTML."""
    return _OPENING.match(text[:_OPENING_CHARACTERS]) is not None


def sheets(text: str) -> dict[str, Sheet]:
    """Return the tables by name. A lone table has the name "". Raise `NoTable` if there is none."""
    if _HTML_TAG.search(text) and _EXCEL_NAMESPACE not in text[:_NAMESPACE_WITHIN]:
        found = _html_sheets(text)
    else:
        root = _parse_xml(text)
        found = _excel_sheets(root) if _tag(root) == "Workbook" else _sdmx_sheets(root)
    if not found:
        words = _ANY_TAG.sub(" ", text[:_CHARACTERS_SEARCHED_FOR_WORDS]).split()
        quotation = " ".join(words)[:_LONGEST_QUOTATION]
        raise NoTable(f"this is a web page or XML with no table of data ('{quotation}'); download the data themselves")
    if len(found) == 1:
        (sheet,) = found.values()
        return {"": sheet}
    return found


def _html_sheets(text: str) -> dict[str, Sheet]:
    """Make a sheet of each table that has more than one row."""
    tables = html_tables.read(text)
    return {f"table {number}": Sheet.of_rows(rows) for number, rows in enumerate(tables, 1) if len(rows) > 1}


# --- XML ---


def _parse_xml(text: str) -> Element:
    # The text is decoded already, so the encoding in its declaration no longer holds.
    body = _XML_DECLARATION.sub("", text)
    try:
        root: Element = ElementTree.fromstring(body, forbid_dtd=True)
    except DefusedXmlException:
        raise PathsurgeError(
            "the XML declares a document type or entities, which are not read; download the CSV version"
        ) from None
    except ParseError as error:
        raise NoTable(f"this is broken XML ({error}); download it again") from None
    return root


def _local_name(name: str) -> str:
    """Remove the namespace from `{namespace}name`."""
    return name.rpartition("}")[-1]


def _tag(element: Element) -> str:
    return _local_name(element.tag)


def _tagged(elements: Iterable[Element], *tags: str) -> Iterator[Element]:
    """Yield the elements that have one of these tags, in any namespace."""
    return (element for element in elements if _tag(element) in tags)


def _attributes(element: Element) -> dict[str, str]:
    """Return all of an element's attributes, without their namespaces."""
    return {_local_name(name): value for name, value in element.attrib.items()}


# --- SDMX-ML ---


class _Observation(NamedTuple):
    """One value of an SDMX message."""

    key: dict[str, str]  # the fields that may identify its series
    fields: dict[str, str]  # its period, its value, and whatever else is said of it


def _sdmx_sheets(root: Element) -> dict[str, Sheet]:
    """Make one long table of an SDMX message, or none if it has no observations.

    Generic data say which of a series' fields are dimensions. In other kinds the reader must tell.
    """
    observations: list[_Observation] = []
    for parent in _tagged(root.iter(), "Series", "DataSet"):
        observations += _observations_in(parent)
    if not observations:
        return {}

    key_names = dict.fromkeys(name for observation in observations for name in observation.key)
    field_names = dict.fromkeys(name for observation in observations for name in observation.fields)
    names = [*key_names, *_PERIOD_AND_VALUE]
    names += [name for name in field_names if name not in names]
    rows = []
    for observation in observations:
        record = observation.key | observation.fields
        rows.append([record.get(name) for name in names])
    return {"": Sheet.of_rows([names, *rows], separator=",", records=True)}


def _observations_in(parent: Element) -> Iterator[_Observation]:
    """Yield the observations directly inside a series, or inside a data set that has no series."""
    series_key = _generic_fields(parent, "SeriesKey")
    if not series_key and _tag(parent) == "Series":
        series_key = _specific_fields(parent)
    series_attributes = _generic_fields(parent, "Attributes")
    for element in _tagged(parent, "Obs"):
        fields = _observation_fields(element)
        key = series_key or {name: text for name, text in fields.items() if name not in _PERIOD_AND_VALUE}
        yield _Observation(key, series_attributes | _generic_fields(element, "Attributes") | fields)


def _observation_fields(observation: Element) -> dict[str, str]:
    """Return an observation's period, value and dimensions, in either kind of message."""
    fields = _specific_fields(observation)
    for child in observation:
        column = _SDMX_COLUMN_OF_TAG.get(_tag(child))
        if column:
            fields[column] = child.get("value") or child.text or ""
    return fields | _generic_fields(observation, "ObsKey")


def _specific_fields(element: Element) -> dict[str, str]:
    """Return the fields that structure-specific data write as attributes without a namespace: `<Series FREQ="A">`."""
    return {name: value for name, value in element.attrib.items() if "}" not in name}


def _generic_fields(element: Element, tag: str) -> dict[str, str]:
    """Return the fields that generic data list under this tag: `<SeriesKey><Value id="FREQ" value="A"/>`."""
    fields = {}
    for group in _tagged(element, tag):
        for item in group:
            name = item.get("id") or item.get("concept") or ""
            fields[name] = item.get("value", "")
    return fields


# --- Excel's XML ---


def _excel_sheets(workbook: Element) -> dict[str, Sheet]:
    found = {}
    for worksheet in _tagged(workbook, "Worksheet"):
        rows = [_excel_row(row) for row in _tagged(worksheet.iter(), "Row")]
        found[_attributes(worksheet).get("Name", "")] = Sheet.of_rows(rows)
    return found


def _excel_row(row: Element) -> list[str | float | None]:
    """Return a row's values, with None for the cells that are skipped or merged."""
    values: list[str | float | None] = []
    for cell in row:
        attributes = _attributes(cell)
        column_number = bounded_count(attributes.get("Index"), _EXCEL_COLUMNS)  # from 1; given only after a gap
        skipped = max(column_number - 1 - len(values), 0)
        merged = bounded_count(attributes.get("MergeAcross"), MOST_SPANNED)
        values += [None] * skipped
        values.append(_excel_value(cell))
        values += [None] * merged
    return values


def _excel_value(cell: Element) -> str | float:
    data = next(_tagged(cell, "Data"), None)
    if data is None:
        return ""
    text = "".join(data.itertext())
    if _attributes(data).get("Type") == "Number" and _EXCEL_NUMBER.fullmatch(text):
        return float(text)
    return text
