"""JSON and JSON Lines as a table of records, with the replies of the World Bank, FRED and DBnomics."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from monitor.errors import PathsurgeError
from monitor.reading import limits
from monitor.reading.formats import cubes
from monitor.reading.sheet import NoTable, Sheet

Record = dict[str, Any]
_STRING = r'"(?:[^"\\]|\\.)*"'
_SLIPS = re.compile(rf"({_STRING})|//[^\r\n]*|,(?=\s*[\]}}])")
_BETWEEN = re.compile(r"\s*")


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(//[^\r\n]*\s*)*(\{\s*["}]|\[\s*[\[\]{"])', text[:2000]) is not None


def parse(text: str) -> Any:
    """One document, or a list of those on separate lines. Comments and trailing commas are forgiven."""
    brackets = np.frombuffer(re.sub(_STRING, "", text).encode(errors="replace"), dtype=np.uint8) | 0x20
    if np.cumsum(124 - brackets[(brackets == 123) | (brackets == 125)].astype(int)).max(initial=0) > limits.JSON_DEPTH:
        raise PathsurgeError(f"the JSON is nested more than {limits.JSON_DEPTH} deep; flatten it to a list of records")
    try:
        return _documents(text)
    except ValueError:
        try:
            return _documents(_SLIPS.sub(lambda match: match[1] or "", text))
        except ValueError as error:
            where = f"line {error.lineno}: " if isinstance(error, json.JSONDecodeError) else ""
            cause = getattr(error, "msg", "a number is too long")
            raise PathsurgeError(f"{where}broken JSON ({cause}); correct it, or download it again") from None


def _documents(text: str) -> Any:
    decoder, documents, position = json.JSONDecoder(), [], 0
    while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def provider_error(document: Any) -> str | None:
    """What a provider said, if this reply is a complaint and not data."""
    if isinstance(document, list) and len(document) == 1 and isinstance(document[0], dict):
        messages = document[0].get("message")
        if isinstance(messages, list):
            return "the World Bank replied with an error: " + "; ".join(
                f"{each.get('id')} {each.get('key')}: {each.get('value')}"
                for each in messages
                if isinstance(each, dict)
            )
    if isinstance(document, dict):
        if "error_message" in document:
            return f"FRED replied with an error: {document.get('error_code')} {document['error_message']}"
        errors = document.get("errors") or document.get("error") or (len(document) <= 3 and document.get("message"))
        if errors:
            listed = errors if isinstance(errors, list) else [errors]
            said = [
                " ".join(str(part) for part in each.values() if part) if isinstance(each, dict) else str(each)
                for each in listed
            ]
            return f"the provider replied with an error: {'; '.join(said)[:500]}"
    return None


def to_sheet(document: Any) -> Sheet:
    if error := provider_error(document):
        raise PathsurgeError(f"{error}; correct the request and download it again")
    notes: list[str] = []
    if isinstance(document, dict) and any(
        isinstance(each, dict) and "dataSets" in each for each in (document, document.get("data"))
    ):
        raise NoTable("this is SDMX-JSON, which is not read; ask the service for CSV or SDMX-ML")
    try:
        if dataset := cubes.json_stat_dataset(document):
            return cubes.of_json_stat(dataset)
        records = list(_records(document, notes))
        if len(set(map(type, records))) > 1:
            raise TypeError
    except PathsurgeError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError, IndexError, OverflowError):
        raise NoTable("the JSON is not a list of records, nor a provider's reply that is whole") from None
    if not records:
        raise NoTable("the JSON holds no observations; check the request that made it")
    if isinstance(records[0], list):
        return Sheet.of_rows(records)
    names = list({name: None for record in records for name in record})
    return Sheet.of_rows(
        [names, *([record.get(name) for name in names] for record in records)], records=True, notes=notes
    )


def _records(document: Any, notes: list[str]) -> Iterator[Any]:
    if isinstance(document, list):
        if len(document) == 2 and isinstance(document[0], dict) and "pages" in document[0]:
            _note_if_partial(len(document[1] or []), document[0].get("total"), "rows", notes)
            yield from map(_world_bank, document[1] or [])
        else:
            for item in document:
                yield from _flattened(item) if isinstance(item, dict) else [list(item)]
    elif isinstance(document.get("series"), dict) and "docs" in document["series"]:
        _note_if_partial(len(document["series"]["docs"]), document["series"].get("num_found"), "series", notes)
        for series in document["series"]["docs"]:
            yield from _dbnomics(series)
    elif "observations" in document and "realtime_start" in document:
        _note_if_partial(len(document["observations"]), document.get("count"), "rows", notes)
        # A reply with every vintage repeats each date; the latest stands.
        ordered = sorted(document["observations"], key=lambda row: row.get("realtime_start", ""))
        yield from {row["date"]: {"date": row["date"], "value": row["value"]} for row in ordered}.values()
    elif "columns" in document and isinstance(document.get("data"), list):
        index = document.get("index")
        yield [""] * bool(index) + document["columns"]
        yield from ([*(index or [])[n : n + 1], *row] for n, row in enumerate(document["data"]))
    elif tables := [
        each for each in document.values() if isinstance(each, list) and each and isinstance(each[0], dict)
    ]:
        yield from _records(max(tables, key=len), notes) if len(tables) == 1 else _named_lists(document)
    elif all(isinstance(each, dict) for each in document.values()):
        for name, values in document.items():
            yield from ({"series": name, "period": period, "value": value} for period, value in values.items())
    else:
        yield from _flattened(document)


def _named_lists(document: Record) -> Iterator[Record]:
    for name, rows in document.items():
        if isinstance(rows, list):
            yield from ({"name": name} | record for row in rows for record in _flattened(row))


def _note_if_partial(count: int, total: Any, what: str, notes: list[str]) -> None:
    if total is not None and int(total) > count:
        notes.append(f"this is one page of the reply: {count:,} of {int(total):,} {what}")


def _flattened(record: Record) -> Iterator[Record]:
    """Nested objects become dotted columns, and nested lists become rows."""
    flat: Record = {}
    for name, value in record.items():
        flat |= {f"{name}.{key}": each for key, each in value.items()} if isinstance(value, dict) else {name: value}
    lists = {name: value for name, value in flat.items() if isinstance(value, list) and value}
    scalars = {name: value for name, value in flat.items() if not isinstance(value, list)}
    if not lists:
        yield scalars
    longest = max(map(len, lists.values()), default=0)
    for index in range(longest):
        row = dict(scalars)
        for name, items in lists.items():
            if len(items) == longest:
                row |= items[index] if isinstance(items[index], dict) else {name: items[index]}
        yield row


def _world_bank(row: Record) -> Record:
    # The same headings as the Bank's CSV downloads, so that both give a series the same key.
    return {
        "Country Name": row["country"]["value"],
        "Country Code": row.get("countryiso3code") or row["country"]["id"],
        "Indicator Name": row["indicator"]["value"],
        "Indicator Code": row["indicator"]["id"],
        "date": row["date"],
        "value": row["value"],
        "obs_status": row.get("obs_status"),
    }


def _dbnomics(series: Record) -> Iterator[Record]:
    dataset = series["dataset_code"].partition(":")[0]  # `WEO:2024-10` is a release of `WEO`
    identity = {
        "Series Name": series.get("series_name") or series["series_code"],
        "Series Code": f"{series['provider_code']}/{dataset}/{series['series_code']}",
    }
    for period, value in zip(series.get("period", []), series.get("value", []), strict=True):
        yield identity | {"period": period, "value": value}
