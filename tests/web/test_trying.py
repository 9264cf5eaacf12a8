"""A file is tried in a process of its own, and nothing is stored."""

import html
import io
import json
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import psutil
import pytest

from monitor.web.trial import answers, sandbox
from monitor.web.trial.form import Trial
from tests.support.series import recent, tidy
from tests.web.conftest import client, words

CSV = tidy(recent(8, name="Spain"), recent(4, name="Peru")).to_csv(index=False).encode()


def send(content=CSV, name="nights.csv", **fields):
    return client().post("/try", data={"file": (io.BytesIO(content), name), **fields})


def answer(content, name="a.csv", **fields):
    """The same without the process, which takes a while to start."""
    return html.unescape(answers.to(Trial.of(name, fields), content).content.decode())


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, series in sheets.items():
            tidy(series).to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def test_it_answers_without_a_database_and_stores_nothing(monkeypatch):
    Path("json.py").write_text("raise SystemExit(9)", "utf-8")  # the working folder's files are not imported
    said = words(send(name="C:/Users/me/nights.csv", db="stored.db", thresholds="json.py"))
    assert "How nights.csv was understood" in said and "1 is taking off and 1 may be" in said
    assert [path.name for path in Path().iterdir()] == ["json.py"]


def test_the_brief_and_the_report_are_downloads():
    brief = send(name="ni;ghts\u202e.csv", format="brief")
    assert brief.headers["Content-Disposition"] == 'attachment; filename="ni ghts brief.html"'
    assert "1 is taking off" in brief.text
    assert "Episodes over time" in answer(CSV, format="report")


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"sheet": 'Re"al', "rule": "sustained", "pace": "5%", "capacity": "1.2k"},
        {"series": "Sp*", "header_row": "1", "missing": "100", "layout": "down", "decimal": ".", "annual": "sum"},
    ],
)
def test_the_lines_of_config_watch_the_file_as_it_was_read(cli, fields):
    name = "Málaga's nights ${HOME} (2).xlsx"
    content = workbook(Nominal=recent(8, name="Spain"), **{'Re"al': recent(8, root=1.07, name="Spain")})
    Path(name).write_bytes(content)
    lines = re.search(r"<code>(\[sources.*?)</code>", answer(content, name, **fields), re.DOTALL)[1]
    Path("pathsurge.toml").write_text(f"{lines}\nsettle_seconds = 0", "utf-8")
    cli("run", "--once")
    download = answers.to(Trial.of(name, fields | {"format": "xlsx"}), content).content
    columns, row = openpyxl.load_workbook(io.BytesIO(download))["Data"].values
    (watched,) = cli.json("status")
    compared = ["series", "state", "windows", "observations", "annual_growth", "capacity", "capacity_year"]
    tried = dict(zip(columns, row, strict=True))
    assert [tried[column] for column in compared] == pytest.approx([watched[column] for column in compared])
    assert watched["annual_growth"] == pytest.approx(0.07 if "sheet" in fields else 0.2)


def test_a_workbook_with_a_sheet_for_each_year_is_not_tied_to_one():
    months = {
        f"Nights {year}": pd.Series(range(1, 13), [f"{year}-{m:02}" for m in range(1, 13)], name="A")
        for year in (2021, 2022)
    }
    said = answer(workbook(**months), "a.xlsx")
    assert "with 24 values" in said and "sheet =" not in said and " selected" not in said


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (b"", {}, "empty"),
        (b"%PDF-1.7", {}, "PDF"),
        (CSV, {"rule": "other"}, "other"),
        (CSV, {"capacity": "1,500"}, "not clear as a capacity"),
        (CSV, {"header_row": "x"}, "give its number"),
        (CSV, {"series": "Chile"}, "o series is called 'Chile'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_told_why(content, fields, cause):
    assert cause in re.search(r'role="alert">(.*?)</p>', answer(content, **fields))[1]


def test_a_sheet_that_is_refused_leaves_the_others_to_choose():
    content = workbook(Data=recent(8), Notes=pd.Series(["a", "b"], ["x", "y"], name="text"))
    response = send(content, "a.xlsx", sheet="Notes")
    assert response.status_code == 422 and '<option value="Data">' in response.text


def test_a_file_over_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(sandbox, "LARGEST_UPLOAD", len(CSV) - 1)
    response = send()
    assert response.status_code == 413 and "over the limit of 50 MB" in words(response)


def test_a_reading_that_takes_too_long_is_killed(monkeypatch):
    monkeypatch.setattr(sandbox, "MOST_SECONDS", 0.2)
    before = psutil.Process().children()
    assert "took over 0.2 seconds" in words(send())
    assert set(psutil.Process().children()) <= set(before)


def test_a_small_file_that_fills_the_memory_is_stopped_and_the_next_is_read(monkeypatch):
    monkeypatch.setattr(sandbox, "MOST_MEMORY", 300 * sandbox.MEGABYTE)
    bomb = io.BytesIO()
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as member,
    ):
        for _ in range(40):
            member.write(b"2020,1\n" * 1_500_000)
    assert "needs over 300 MB of memory" in words(send(bomb.getvalue(), "a.zip"))
    assert send().status_code == 200


def test_only_so_many_files_are_read_at_a_time():
    with sandbox._places, sandbox._places:
        assert "try again in a moment" in words(send())


def test_the_process_is_given_no_secret_and_its_crash_is_explained(monkeypatch):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "hush")
    start = sandbox.subprocess.Popen
    script = "import json, os, sys; json.dump(dict(os.environ), open('seen', 'w')); sys.exit('/private/path')"
    monkeypatch.setattr(
        sandbox.subprocess, "Popen", lambda command, **rest: start([sys.executable, "-c", script], **rest)
    )
    said = words(send())
    assert "could not be read" in said and "private" not in said
    assert "hush" not in json.loads(Path("seen").read_text("utf-8")).values()
