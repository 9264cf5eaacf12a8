"""A file that `--output` writes is what its name says."""

import codecs
import csv
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import monitor
from tests.support.series import geometric, random_panel, write

NAMES = ['=HYPERLINK("http://x")', "http://example.org", "Málaga | *b* <i>", "50% & $1_000 #2 {a} \\x", "00123"]


@pytest.fixture
def stored(cli):
    cli("ingest", write("a.csv", *(geometric(8, 1.2 + number / 100, name=name) for number, name in enumerate(NAMES))))
    return cli.json("status")


def test_a_workbook_has_every_row_typed_under_a_frozen_header(cli):
    monitor.Monitor("pathsurge.db").ingest(random_panel(70, 20))
    cli("status", "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    sheet = book["Data"]
    header, *rows = sheet.values
    expected = cli.json("status")
    assert (list(header), len(rows), sheet.freeze_panes) == (list(expected[0]), 70, "B2")
    for row, wanted in zip(rows, expected, strict=True):
        found = dict(zip(header, row, strict=True))
        assert found["period"] == int(wanted["period"]) and found["stale"] is False
        assert (found["value"], found["annual_growth"]) == pytest.approx((wanted["value"], wanted["annual_growth"]))
    assert sheet.column_dimensions["A"].width > 8
    assert "confirmed" in book["Notes"]["A2"].value


def test_text_in_a_workbook_is_never_a_formula_a_link_or_a_number(cli, stored):
    cli("status", "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (row["series"], "s", None) for row in stored
    ]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_reads_its_numbers_as_numbers(cli, stored, tmp_path):
    cli("status", "-o", "out.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "fods", "out.xlsx"], check=True)
    office = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
    _, *rows = ElementTree.parse("out.fods").findall(".//{*}table-row")
    first_series = rows[[row["value"] for row in stored].index(358.31808)]
    cells = [(cell.get(f"{office}value-type"), cell.get(f"{office}value")) for cell in first_series]
    assert cells[:3] == [("string", None), ("float", "358.31808"), ("float", "2007")]
    assert ("percentage", "0.2") in cells
    assert "of:=HYPERLINK" not in Path("out.fods").read_text("utf-8")


@pytest.mark.parametrize(
    "command",
    [
        "read a.csv",
        "analyze",
        "events",
        "episodes",
        "news",
        "history 00123",
        "forecast",
        "explain 00123",
        "db log",
        "backtest",
    ],
)
@pytest.mark.parametrize("extension", ["xlsx", "md", "tex"])
def test_every_table_can_be_written_in_each_format(cli, stored, command, extension):
    cli(*command.split(), "-o", f"out.{extension}")
    if extension == "xlsx":
        assert list(pd.read_excel("out.xlsx", sheet_name=1)) == list(cli.csv(*command.split())[0])
    else:
        assert Path(f"out.{extension}").read_text("utf-8").startswith("| " if extension == "md" else r"\begingroup")


def test_markdown_and_latex_have_every_row_and_keep_text_as_text(cli, stored):
    monitor.Monitor("pathsurge.db").ingest(random_panel(70, 20))
    markdown = cli("status", "--format", "markdown").stdout
    assert sum(line.startswith("| ") for line in markdown.splitlines()) == 2 + 75
    assert r"| Málaga \| \*b\* \<i\> |" in markdown
    assert r"50\% \& \$1\_000 \#2 \{a\} \textbackslash{}x &" in cli("status", "--format", "latex").stdout


def test_a_csv_with_accents_has_the_mark_that_excel_needs(cli, stored):
    cli("read", "a.csv", "-o", "accents.csv")
    cli("read", "a.csv", "--series", "00123", "-o", "plain.csv")
    assert Path("accents.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"series,")
    assert next(csv.reader(Path("plain.csv").read_text(encoding="utf-8").splitlines()))[0] == "series"
    assert monitor.read("accents.csv").equals(monitor.read("a.csv"))
    assert not cli("read", "a.csv", "--format", "csv").stdout.startswith("\ufeff")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("status -o out.pdf", "does not write a table as .pdf; end the name in .xlsx, .csv"),
        ("status -o out.XLS", "does not write a table as .xls"),
        ("status -o out.html", "does not write a table as .html"),
        ("status --format csv -o out.xlsx", "would not be a workbook"),
        ("status --format xlsx -o out.csv", "must end in .xlsx"),
        ("status --format xlsx", "cannot be shown on the screen"),
        ("report -o out.pdf", "end the name in .html"),
        ("calibrate -n 50 -o out.xlsx", "end the name in .json"),
    ],
)
def test_a_name_that_would_lie_is_refused(cli, stored, command, message):
    assert message in cli.error(*command.split())
    assert not list(Path().glob("out.*"))


def test_other_names_work_as_before(cli, stored):
    cli("status", "-o", "out.txt")
    cli("status", "--format", "csv", "-o", "out.dat")
    assert Path("out.txt").read_text("utf-8") == cli("status").stdout
    assert "series,period" in Path("out.dat").read_text("utf-8")
