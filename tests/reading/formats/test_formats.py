"""Statistical formats, and files that are broken or far too large."""

import contextlib
import gzip
import json
import random
import warnings

import pandas as pd
import pytest

from monitor import PathsurgeError
from monitor.reading.reader import Reader
from tests.reading.formats.test_containers import CONTAINERS, saved, workbook, zipped
from tests.reading.tables.test_habits import HABITS

PORTS = {"Vigo": {"2020": 1.5, "2021": 2}, "Sines": {"2021": 4}}
DIMENSIONS = {
    "Tid": {"label": "år", "category": {"index": ["2020", "2021"]}},
    "P": {"label": "port", "category": {"index": {"b": 1, "a": 0}, "label": {"a": "Vigo", "b": "Sines"}}},
}
FORMATS = {
    "JSON-stat 2": json.dumps(
        {"id": ["P", "Tid"], "size": [2, 2], "dimension": DIMENSIONS, "value": {"0": 1.5, "1": 2, "3": 4}}
    ),
    "JSON-stat 1": json.dumps(
        {"dataset": {"dimension": DIMENSIONS | {"id": ["Tid", "P"]}, "value": [1.5, None, 2, 4]}}
    ),
    "PC-Axis": (
        'CHARSET="ANSI";\nTITLE="Cargo; by port";\nSTUB="port";STUB[fi]="satama";\nHEADING="year";\n'
        'VALUES("port")="Vi"\n"go","Sines";\nVALUES("year")="2020","2021";\nDATA=\n1.5 2\n".." 4;'
    ),
    "PC-Axis, sparse": (
        'STUB="port","cargo";HEADING="year";VALUES("port")="Vigo","Bari","Sines";CODES("port")="1","2","3";\n'
        'VALUES("cargo")="all";VALUES("year")="2020","2021";KEYS("port")=CODES;KEYS("cargo")=VALUES;\n'
        'DATA=\n"3","all",".." 4\n"1","all",1.5 2;'
    ),
    "SDMX generic": (
        '<?xml version="1.0"?><m:GenericData xmlns:m="m" xmlns:g="g"><m:DataSet>'
        + "".join(
            f'<g:Series><g:SeriesKey><g:Value id="REF_AREA" value="{name}"/></g:SeriesKey>'
            f'<g:Attributes><g:Value id="REMARK" value="on {name}"/></g:Attributes>'
            + "".join(
                f'<g:Obs><g:ObsDimension value="{year}"/><g:ObsValue value="{value}"/></g:Obs>'
                for year, value in own.items()
            )
            + "</g:Series>"
            for name, own in PORTS.items()
        )
        + "</m:DataSet></m:GenericData>"
    ),
    "SDMX structure-specific": (
        '<m:StructureSpecificData xmlns:m="m"><m:DataSet>'
        + "".join(
            f'<Series FREQ="A" REF_AREA="{name}" TITLE="Cargo of {name}">'
            + "".join(f'<Obs TIME_PERIOD="{year}" OBS_VALUE="{value}" OBS_STATUS="A"/>' for year, value in own.items())
            + "</Series>"
            for name, own in PORTS.items()
        )
        + "</m:DataSet></m:StructureSpecificData>"
    ),
    "HTML": (
        "<html><table><tr><td>Menu</td></tr></table><table><tr><th rowspan=2>Port<th colspan=2>Year<tr>"
        "<th>2020<sup>1</sup><th>2021<tr><td><b>Vigo</b><td>1.5<td>2<tr><td>Sines<td>&nbsp;<td>4</table></html>"
    ),
    "Excel XML": (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="s">'
        "<Worksheet><Table>"
        "<Row><Cell><Data>Port</Data></Cell><Cell><Data>2020</Data></Cell><Cell><Data>2021</Data></Cell></Row>"
        '<Row><Cell><Data>Vigo</Data></Cell><Cell><Data ss:Type="Number">1.5</Data></Cell>'
        "<Cell><Data>2</Data></Cell></Row>"
        '<Row><Cell><Data>Sines</Data></Cell><Cell ss:Index="3"><Data>4</Data></Cell></Row>'
        "</Table></Worksheet></Workbook>"
    ),
    "Stata": saved(
        lambda file: pd.DataFrame(
            {"port": ["Vigo", "Vigo", "Sines"], "year": [2020, 2021, 2021], "value": [1.5, 2, 4]}
        ).to_stata(file, write_index=False)
    ),
    "contents first": workbook(
        Overview=[["Series", "Start", "End", "Count"], *([f"s{n}", "2020-01-01", "2021-01-01", 2] for n in range(50))],
        Figures=[["Port", 2020, 2021], ["Vigo", "1,52)", 2], ["Sines", "…1)", 4], ["2) New method."]],
    ),
}


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_each_format(read, content):
    assert read(content, "data.xls") == PORTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"$FL2@(#) SPSS DATA FILE", "an SPSS file"),
        (gzip.compress(b"RDX3\nX\n"), "an R data file"),
        (b"ARROW1\0\0", "Arrow"),
        ('{"data": {"dataSets": []}}', "holds no observations"),
        (
            '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b SYSTEM "secret.txt">]><a>&b;</a>',
            "entities, which are not read",
        ),
        ('[{"pages": 1, "total": "x"}, [{"country": 5}]]', "nor a provider's reply"),
        (FORMATS["PC-Axis, sparse"].replace('"1","all"', '"9","all"'), "rows do not match its dimensions"),
        (FORMATS["PC-Axis, sparse"].replace('"1","all"', '"3","all"'), "rows do not match its dimensions"),
    ],
    ids=range(8),
)
def test_others_are_named_truly(read, content, message):
    with pytest.raises(PathsurgeError, match=message):
        read(content)


def damaged(content, chance):
    data = bytearray(content if isinstance(content, bytes) else content.encode())
    pieces = [
        *b'" , ; \n 2020 - . 1e999 null [ ] { } < > \xff \x00 Q1 inf 0'.split(b" "),
        "²".encode(),
        "٣".encode(),
        b"",
    ]
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        data[at : at + chance.choice([0, 0, 1, 3, 20])] = chance.choice(pieces)
    return bytes(data)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_damage_gives_a_reading_or_a_refusal_and_nothing_else(seed):
    chance = random.Random(seed)
    samples = [*FORMATS.values(), *CONTAINERS.values(), *(habit[0] for habit in HABITS.values()), zipped(a="x")]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for sample in samples * 8:
            with contextlib.suppress(PathsurgeError):
                Reader().content(damaged(sample, chance), "fuzz")


def test_a_cube_with_years_and_months_apart(read):
    months = '"Jahrestotal","Januar","Februar","März","April"'
    text = f'MATRIX="x";STUB="Jahr";HEADING="Monat";VALUES("Jahr")="2020";VALUES("Monat")={months};DATA=10 1 2 3 4;'
    assert read(text) == {"data [annual]": {"2020": 10}, "data [monthly]": {f"2020-0{n}": n for n in (1, 2, 3, 4)}}
