"""A file is tried in a process of its own, can be corrected on the page, and is not stored."""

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

from monitor.web import jobs
from monitor.web.plain_words import plain
from monitor.web.trial import form, sandbox, uploads
from tests.support.series import ending, recent, tidy, write
from tests.web.conftest import LAST, User, client, words

CSV = tidy(recent(8, name="Spain"), recent(4, name="Peru")).to_csv(index=False).encode()
quick = pytest.mark.usefixtures("in_process")


def tried(content=CSV, name="nights.csv"):
    """A reader who has dropped a file."""
    reader = User(client(), is_editor=False)
    reader.send("/try", {"new_file": (io.BytesIO(content.encode() if isinstance(content, str) else content), name)})
    return reader


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, series in sheets.items():
            tidy(series).to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def latest(user):
    """The latest value of each series, from the download."""
    page = user.page
    header, *rows = openpyxl.load_workbook(io.BytesIO(user.send("/try", {"format": "xlsx"}).data))["Data"].values
    user.page = page
    return {row[header.index("series")]: round(row[header.index("value")], 2) for row in rows}


def test_it_answers_the_planners_question_without_a_database_and_stores_nothing():
    Path("json.py").write_text("raise SystemExit(9)", "utf-8")  # the working folder's files are not imported
    uneven = ending([100, 102, 101, 104, 103, 120, 131, 160, 171, 215, 230, 281], name="Albania")
    reader = tried(tidy(uneven).to_csv(index=False), "C:/Users/me/nights.csv")
    assert re.search("nights.csv Drop another .* 1 is taking off", words(reader.page))
    assert "0 are taking off" in reader.send("/try", {"rule": "paper", "db": "stored.db", "thresholds": "json.py"})
    assert "json.py" not in reader.page.request.url and "Watch this" not in reader.page.text
    assert [path.name for path in Path().iterdir()] == ["json.py"]


@quick
def test_the_brief_and_the_report_are_downloads():
    brief = tried(name="ni;ghts\u202e.csv").send("/try", {"format": "brief"})
    assert brief.headers["Content-Disposition"] == 'attachment; filename="ni ghts brief.html"'
    assert "1 is taking off" in brief.text
    assert "Episodes over time" in tried().send("/try", {"format": "report"}).text


@quick
def test_a_capacity_goes_beside_its_series_and_a_mistake_loses_no_choice():
    reader = tried(workbook(First=recent(8, name="Oslo"), Second=recent(8, name="Spain")), "a.xlsx")
    reader.send("/try", {"sheet": "Second"})
    assert "'lots' is not clear as a capacity" in reader.send("/try", {"capacity:Spain": "lots"})
    for typed, shown in (("4,000", "4,000"), ("20 million", "20m")):
        assert f"of its capacity of {shown}" in reader.send("/try", {"capacity:Spain": typed})
    assert list(latest(reader)) == ["Spain"]


@quick
def test_a_new_file_starts_afresh_but_for_the_question():
    reader = tried()
    reader.send("/try", {"series_kind": "flow", "series": "Peru", "rule": "paper"})
    reader.drop(write("prices.csv", recent(8, name="Chile")))
    assert set(reader.page.request.args) == {"file", "rule"} and list(latest(reader)) == ["Chile"]


@quick
@pytest.mark.parametrize(("typed", "names"), [("Portugal", {"PT"}), ("PT, ES", {"PT", "ES"}), ("a, b", {"a, b"})])
def test_only_the_series(typed, names):
    reader = tried(tidy(*(recent(6, name=name) for name in ("PT", "ES", "FR", "DE", "a, b"))).to_csv(index=False))
    reader.send("/try", {"series": typed})
    assert set(latest(reader)) == names
    said = reader.send("/try", {"series": "Chile"})
    assert "No series is called 'Chile'" in said and "was not read" not in said


@quick
@pytest.mark.parametrize("prices", [[100, 200], [5, 100]], ids=["an index", "rates"])
def test_prices_that_are_dropped_with_a_file_give_real_terms(prices):
    years = [100.0] * 6 if prices[0] == 100 else [5.0, 0, -1, 2, 0, 0]
    write("inflation.csv", ending([*years, prices[1]], name="Spain"))
    write("homes.csv", ending([50] * 7, name="Spain"))
    reader = User(client(), is_editor=False)
    said = reader.drop("inflation.csv", "homes.csv")
    assert f"in {LAST} prices" in said and "-50.0%" in said
    assert "-50.0%" not in reader.follow("Take it away")


@quick
def test_the_page_asks_what_a_second_file_is():
    reader = User(client(), is_editor=False)
    said = reader.drop(write("a.csv", ending([60] * 5, name="Spain")), write("b.csv", ending([20] * 5, name="Spain")))
    assert "What is b.csv?" in said
    reader.follow("People, to divide by")
    assert latest(reader) == {"Spain": 3}


@quick
def test_the_page_asks_whether_months_add_up():
    months = pd.Series(10.0, [f"{year}-{month:02}" for year in (LAST - 1, LAST) for month in range(1, 13)], name="Vigo")
    reader = tried(tidy(months).to_csv(index=False), "a.csv")
    assert "Do the months or quarters of “Vigo” add up" in words(reader.page) and latest(reader) == {"Vigo": 10}
    assert "add up to a year?" not in reader.follow("Yes, as nights") and latest(reader) == {"Vigo": 120}
    reader.send("/try", {"kind:Vigo": "peak"})
    assert latest(reader) == {"Vigo": 10}


@quick
def test_advice_on_a_refused_file_is_a_button():
    reader = tried("Port,CY 22,CY 23\nVigo,40,44")
    assert reader.page.status_code == 422 and "--" not in words(reader.page)
    reader.follow("Read periods written like “CY {yy}”")
    assert latest(reader) == {"Vigo": 44}


@quick
@pytest.mark.parametrize(
    ("text", "roles", "expected"),
    [
        ("Port,2022,2023,2024\nVigo,1,2,3\nAll,4,5,6", {"row:3": "out", "column:4": "out"}, {"Vigo": 2}),
        ("Port,2022,2023,2024\nVigo,1,2,3\nOslo,4,5,6\nRiga,7,8,9", {"row:3": "end"}, {"Vigo": 3}),
        ("year,boats,cars\n2022,1,2\n2023,3,4", {"column:2": "out"}, {"cars": 4}),
        ("code,year,n\n7,2022,1\n7,2023,2\n8,2022,3\n8,2023,4", {"column:1": "names"}, {"7": 2, "8": 4}),
        ("built,sold,n\n2001,2022,1\n2002,2023,2", {"column:1": "out", "column:2": "periods"}, {"n": 2}),
        ("Port,2022,2023\nVigo,1,2\n\nTown,2020,2021\nOslo,3,4", {"row:4": "periods"}, {"Oslo": 4}),
    ],
)
def test_rows_and_columns_are_corrected_in_the_grid(text, roles, expected):
    reader = tried(text)
    reader.send("/try", roles)
    assert latest(reader) == expected
    reader.send("/try")  # the form as it now stands says the same
    assert latest(reader) == expected
    reader.follow("Take back my corrections")
    assert list(reader.page.request.args) == ["file", "rule"]


@quick
def test_a_workbook_with_a_sheet_for_each_year_is_not_tied_to_one():
    months = {
        f"Nights {year}": pd.Series(range(1, 13), [f"{year}-{m:02}" for m in range(1, 13)], name="A")
        for year in (2021, 2022)
    }
    assert "with 24 values" in tried(workbook(**months), "a.xlsx").send("/try")


@quick
@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (b"", {}, "empty"),
        (b"%PDF-1.7", {}, "PDF"),
        (CSV, {"rule": "other"}, "other"),
        (CSV, {"pace": "0.1"}, "write it in percent"),
        (CSV, {"capacity:Spain": "1.500"}, "not clear as a capacity"),
        (CSV, {"row:x": "out"}, "is not a row"),
        (CSV, {"column:1": "x"}, "no role"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_read_is_told_why(content, fields, cause):
    reader = tried(content)
    assert cause in reader.send("/try", fields) and reader.page.status_code == 422


@quick
def test_a_sheet_that_is_refused_leaves_the_others_to_choose():
    reader = tried(workbook(Data=recent(8), Notes=pd.Series(["a", "b"], ["x", "y"], name="text")), "a.xlsx")
    assert "was not read" in reader.send("/try", {"sheet": "Notes"})
    assert "The answer" in reader.send("/try", {"sheet": "Data"})


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "read as cp1252; if letters look wrong, give --encoding",
            "Read as cp1252; if letters look wrong, set “The alphabet”.",
        ),
        (
            "took '-' for missing; if it means zero, give --zero '-'",
            "Took '-' for missing; if it means zero, set “A mark for zero” to '-'.",
        ),
        ("--deflate or --inflation takes the inflation out", ""),
        ("held back 'a; b. c'. If so, give --dataset. `pathsurge held accept` stores them", "Held back 'a; b. c'."),
        (
            "it leaps (`pathsurge held accept --factor 1.25` would link it)",
            "It leaps (a factor of 1.25 would link it).",
        ),
        ("read 'A'; there is also 'B' (choose with --per-sheet)", "Read 'A'; there is also 'B'."),
    ],
)
def test_a_page_speaks_of_its_own_controls(message, shown):
    assert plain(message, form.LABELS) == shown


@quick
def test_a_file_is_forgotten_after_some_hours_or_to_make_room(monkeypatch):
    reader = tried()
    address, kept = reader.page.request.url, reader.client.application.extensions["pathsurge"].uploads
    path = kept.get(reader.page.request.args["file"]).path
    monkeypatch.setattr(uploads, "MOST_BYTES", len(CSV) + 1)
    reader.send("/try", {"new_file": (io.BytesIO(CSV), "b.csv")})
    assert not path.exists() and "no longer kept here; drop it" in words(reader.open(address))
    monkeypatch.setattr(uploads, "KEPT_HOURS", -1)
    kept.forget_old()
    assert list(path.parent.iterdir()) == []


def test_long_work_shows_its_progress_and_is_done_once_however_often_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE_SECONDS", 0)
    started = []
    run = sandbox.run
    monkeypatch.setattr(sandbox, "run", lambda trial: started.append(trial) or run(trial))
    reader = User(client(), is_editor=False)
    waiting = reader.client.post("/try", data={"new_file": (io.BytesIO(CSV), "a.csv")}, follow_redirects=True)
    assert (waiting.status_code, waiting.headers["Refresh"]) == (202, "1") and "Reading a.csv" in words(waiting)
    assert "The answer" in words(reader.open(waiting.request.url)) and len(started) == 1


def test_a_file_over_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(sandbox, "LARGEST_UPLOAD", len(CSV) - 1)
    response = tried().page
    assert response.status_code == 413 and "over the limit of 50 MB" in words(response)


def test_a_reading_that_takes_too_long_is_killed(monkeypatch):
    monkeypatch.setattr(sandbox, "MOST_SECONDS", 0.2)
    before = psutil.Process().children()
    assert "took over 0.2 seconds" in words(tried().page)
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.long
def test_a_small_file_that_fills_the_memory_is_stopped_and_the_next_is_read(monkeypatch):
    monkeypatch.setattr(sandbox, "MOST_MEMORY", 300 * sandbox.MEGABYTE)
    bomb = io.BytesIO()
    with (
        zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w") as member,
    ):
        for _ in range(40):
            member.write(b"2020,1\n" * 1_500_000)
    assert "needs over 300 MB of memory" in words(tried(bomb.getvalue(), "a.zip").page)
    assert tried().page.status_code == 200


def test_only_so_many_files_are_read_at_a_time():
    with sandbox._places, sandbox._places:
        reader = tried()
        assert "try again in a moment" in words(reader.page)
    assert "The answer" in words(reader.open(reader.page.request.url))


def test_the_process_finds_our_packages_is_given_no_secret_and_its_crash_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "hush")
    monkeypatch.syspath_prepend(tmp_path / "user's packages")
    start = sandbox.subprocess.Popen
    script = "import json, os, sys; json.dump([dict(os.environ), sys.path], open('seen', 'w')); sys.exit('/private/x')"
    monkeypatch.setattr(
        sandbox.subprocess, "Popen", lambda command, **rest: start([sys.executable, "-c", script], **rest)
    )
    said = words(tried().page)
    variables, path = json.loads(Path("seen").read_text("utf-8"))
    assert "could not be read" in said and "private" not in said
    assert "hush" not in variables.values() and str(tmp_path / "user's packages") in path
