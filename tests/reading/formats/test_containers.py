import csv
import gzip
import io
import json
import shlex
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import monitor
from monitor import PathsurgeError
from monitor.reading import limits

TEXT = "series,period,value\nA,2020,1.5\nA,2021,2\n"
FRAME = pd.read_csv(io.StringIO(TEXT))
A = {"A": {"2020": 1.5, "2021": 2}}


def saved(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(**members):
    def write(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(f"{name}.csv", content)

    return saved(write)


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    return saved(book.save)


CONTAINERS = {
    "gzip": gzip.compress(TEXT.encode()),
    "zip": zipped(Metadata="year,size\n2000,1\n" * 50, readme="Some words", data=TEXT),
    "xlsx": saved(lambda buffer: FRAME.to_excel(buffer, index=False, startrow=2, startcol=1)),
    "ods": saved(lambda buffer: FRAME.to_excel(buffer, index=False, engine="odf")),
    "dated xlsx": workbook(Data=[["date", "A"], [date(2020, 1, 1), 1.5], [date(2021, 1, 1), "2"]]),
    "parquet": saved(FRAME.to_parquet),
    "records": FRAME.to_json(orient="records"),
    "lines": FRAME.to_json(orient="records", lines=True),
    "split": FRAME.to_json(orient="split", index=False),
    "columns": json.dumps(FRAME.to_dict("list")),
    "by series": json.dumps(A),
    "wrapped, with slips": '// note\n{"count": 2, "data": ' + FRAME.to_json(orient="records")[:-1] + ",]}",
    "DBnomics": json.dumps(
        {
            "errors": None,
            "series": {
                "docs": [
                    {
                        "provider_code": "P",
                        "dataset_code": "D",
                        "series_code": "S",
                        "series_name": "A",
                        "period": ["2020", "2021", "2022"],
                        "value": [1.5, 2, "NA"],
                    }
                ]
            },
        }
    ),
    "FRED": json.dumps(
        {
            "realtime_start": "",
            "observations": [
                {"date": f"{year}-01-01", "value": value} for year, value in ((2020, "1.5"), (2021, "2"), (2022, "."))
            ],
        }
    ),
}


@pytest.mark.parametrize("content", CONTAINERS.values(), ids=CONTAINERS)
def test_content_decides_not_the_extension(read, content):
    assert read(content, "A.dat") == A


def test_standard_input(cli):
    assert cli("read", "-", "--format", "csv", input=gzip.compress(TEXT.encode())).stdout == TEXT.replace(
        ",2\n", ",2.0\n"
    )


def test_hidden_and_prose_sheets_are_skipped_and_the_others_named(read):
    table = [["year", "A"], [2020, 1.5], [2021, 2]]
    content = workbook(
        ["Old"],
        Old=[["year", "X"], [2020, 9]],
        Notes=[["Read me"], ["Revised in", 2021]],
        Prices=table,
        Other=[["year", "B"], [2020, 7]],
    )
    assert read(content) == A
    assert "read 'Prices'; there is also 'Notes', 'Other'" in read.notes
    assert read(content, sheet="other") == {"B": {"2020": 7}}
    with pytest.raises(PathsurgeError, match="did you mean 'Prices'"):
        read(content, sheet="Price")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            '[{"message":[{"id":"175","key":"Gone","value":"It was archived"}]}]',
            "World Bank replied with an error: 175 Gone",
        ),
        ('{"error_code":400,"error_message":"Bad series"}', "FRED replied with an error: 400 Bad series"),
        ("<html><h1>Down for repairs</h1></html>", "web page or XML.*Down for repairs"),
        ('[{"series": "A", "period"', "line 1: broken JSON"),
        ("[" * 100_000, "nested more than 32 deep"),
        (gzip.compress(TEXT.encode())[:-9], "cannot be unpacked"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook cannot be opened"),
        (b"%PDF-1.7", "this is a PDF"),
    ],
    ids=range(8),
)
def test_what_is_not_data_says_what_it_is(read, content, message):
    with pytest.raises(PathsurgeError, match=message):
        read(content)


def test_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    for content in (gzip.compress(bytes(200_000)), zipped(data=bytes(200_000))):
        with pytest.raises(PathsurgeError, match="the unpacked size is over the limit"):
            read(content)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    with pytest.raises(PathsurgeError, match="stray cells"):
        read(saved(book.save))
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(PathsurgeError, match="the file is over the limit"):
        read(TEXT)


def test_our_csv_is_safe_in_a_spreadsheet_and_reads_back(cli):
    names = ["=1+1", "+x", "-x", "@SUM(A1)", "'quoted", 'a,"b"']
    pd.DataFrame({"series": names, "period": 2020, "value": -1.0}).to_csv("in.csv", index=False)
    cli("read", "in.csv", "--output", "out.csv")
    written = list(csv.DictReader(Path("out.csv").read_text("utf-8").splitlines()))
    assert [row["series"][0] in "=+-@" for row in written] == [False] * 6
    assert {row["value"] for row in written} == {"-1.0"}
    assert monitor.read("out.csv")["series"].tolist() == names


def test_several_files_merge_unless_they_disagree():
    for name, rows in {"a": "A,2020,1.5", "b": "A,2021,2\nA,2020,1.5", "c": "A,2020,9"}.items():
        Path(name).write_text(f"series,period,value\n{rows}", encoding="utf-8")
    assert monitor.read(["a", "b"])["value"].tolist() == [1.5, 2]
    with pytest.raises(PathsurgeError, match="a and c give 'A' different values for 2020"):
        monitor.read(["a", "c"])


def test_published_files(reference, cli):
    folder, checked = reference / "data" / "published", {}
    for row in csv.DictReader((reference / "expected" / "published.csv").open()):
        values = [
            float(each["value"])
            for each in cli.csv("read", folder / row["file"], *shlex.split(row["options"]), "--frequency", "native")
        ]
        checked[row["file"]] = (len(values), sum(values)) == (
            int(row["observations"]),
            pytest.approx(float(row["sum"]), rel=1e-9),
        )
    assert len(checked) > 15 and all(checked.values()), checked
    assert "120 Invalid value" in cli.error("read", folder / "wb_api/error_120.json")
    assert monitor.read(folder / "fred_csv/DCOILWTICO_DATE.csv")["period"].tolist() == list(range(1986, 2022))
    assert monitor.read(folder / "wb_api/GEP_forecast_FRA.json")["period"].max() == 2013
    assert monitor.read(next((folder / "dbnomics").iterdir()))["series"].nunique() > 900
