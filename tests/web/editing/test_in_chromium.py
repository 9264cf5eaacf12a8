"""Each thing that writes, in a real Chromium: by keyboard alone, at a phone's width, and with hostile names."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from monitor import Monitor
from monitor.web import jobs
from tests.support.processes import logged, started
from tests.support.series import ending, recent, write
from tests.support.servers import configure, eventually
from tests.web.conftest import LAST, drop, office, settled

SERIES = '"><img src=x onerror=alert(1)> {{ 7*7 }}'
DATASET = "<i>set</i> & 'x' ${HOME} ../.."
PHONE = {"width": 360, "height": 700}


class Keyboard:
    """Someone who only ever presses keys, and checks each page that comes."""

    def __init__(self, page):
        self.page = page
        # Playwright begins to catch file choosers a moment after its first listener, which a key could beat.
        page.on("filechooser", lambda chooser: None)

    def tab_to(self, target):
        element = target.element_handle()
        for _ in range(200):
            self.page.keyboard.press("Tab")
            if element.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    def type(self, label, text):
        self.tab_to(self.page.get_by_label(label).first)
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)

    def unfold(self, words):
        self.tab_to(self.page.locator("summary", has_text=words).first)
        self.page.keyboard.press("Enter")

    def press(self, name, role="button"):
        """Press a button or follow a link that leads to another page, and return what that says of the outcome."""
        self.tab_to(self.page.get_by_role(role, name=name).first)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.check()
        return " ".join(self.page.locator(".outcome").all_inner_texts())

    def choose(self, label, path):
        self.tab_to(self.page.get_by_label(label))
        with self.page.expect_file_chooser() as chooser:
            self.page.keyboard.press("Space")
        chooser.value.set_files(path)

    def check(self):
        settled(self.page)
        assert self.page.locator("main img, main script, main :is(h1, h2, h3, td, p:not(.key), label) i").count() == 0
        assert self.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], self.page.url


@contextmanager
def editing(page):
    """Start the server, and open the address that it prints."""
    page.set_viewport_size(PHONE)
    with started("serve", "--port", "0") as process:
        page.goto(eventually(lambda: re.search(r"Open (\S+) in", logged()))[1])
        assert "key" not in page.url
        yield Keyboard(page)
        process.ask_to_stop()
        assert process.wait(30) == 0
    assert "Traceback" not in logged()


@pytest.mark.long
def test_from_an_empty_folder_through_a_second_release_and_a_mistake(page, cli):
    steady = ending([50, 51] * 4 + [50], name="Peru")
    with editing(page) as keys:
        keys.choose("Drop a file", write("nights.csv", recent(9, name=SERIES).iloc[:-1], steady.iloc[:-1]))
        keys.type(f"Capacity of {SERIES}", "4,000")
        keys.type("Keep watch on these 2 series", DATASET)
        keys.check()
        assert "Began to watch 2 series" in keys.press("Watch this")

        mistaken = write("later.csv", recent(9, name=SERIES), steady.where(steady.index < LAST, 5e7))
        keys.choose("Drop the next release", mistaken)
        assert "held back" in keys.press("Store this release")
        keys.press("Wrong: discard them", "link")
        assert "Discarded" in keys.press("Discard them")
        keys.press("Undo the release", "link")
        assert "Undid the release" in keys.press("Undo the release")
        assert {row["period"] for row in cli.json("status")} == {str(LAST - 1)}

        keys.choose(
            "Drop the next release", write("again.csv", recent(9, name=SERIES), steady.where(steady.index < LAST, 6e7))
        )
        keys.press("Store this release")
        assert "Stored the held values" in keys.press("Right: store them")
        keys.type("Name of Peru", "<i>Perú</i>")
        keys.type("Capacity of Peru", "90m")
        keys.press("Save names and capacities")
        keys.unfold("Change the question")
        keys.type("A boom's growth", "5")
        assert "Changed the pace to 5%" in keys.press("Judge every series again")
        keys.unfold("Rename or delete")
        keys.type("The dataset's name", f"{DATASET} 2")
        keys.press("Rename")
        keys.unfold("Put it in real terms")
        keys.choose("From the file", write("cpi.csv", ending([100] * 9, name="Index")))
        assert "Derived" in keys.press("Make the dataset")

    expected = {SERIES: (4000, pytest.approx(recent(9).iloc[-1])), "<i>Perú</i>": (9e7, 6e7)}
    stored = cli.json("status", "--dataset", f"{DATASET} 2")
    assert {row["series"]: (row["capacity"], row["value"]) for row in stored} == expected
    cli("run", "--once")
    with editing(page) as keys:
        keys.press("Datasets", "link")
        keys.press(f"{DATASET} 2, in real terms", "link")
        keys.unfold("Rename or delete")
        keys.press("Delete this dataset", "link")
        assert "Deleted" in keys.press("Delete the dataset")
        keys.press(f"{DATASET} 2", "link")
        assert page.get_by_label("Capacity of <i>Perú</i>").input_value() == "90,000,000"
        keys.press("Datasets", "link")
        keys.press("inflation for", "link")
        assert "Began to judge" in keys.press("Watch these series too")
    assert cli.json("status", "--dataset", f"inflation for {DATASET} 2")[0]["not_judged"] is None
    assert {row["dataset"] for row in cli.json("status")} == {f"{DATASET} 2", f"inflation for {DATASET} 2"}


@pytest.mark.long
def test_recipients_and_all_that_waits_on_the_page_on_health(page, cli, mailbox):
    months = [f"{year}-{month:02}" for year in (LAST - 1, LAST) for month in range(1, 13)]
    top = f'mail_server = "{mailbox.url}"\n[datasets.units]\ncapacities = {{ A = 900 }}'
    source = {"kind": "file", "path": "a.csv", "settle_seconds": 0}
    broken = {"kind": "file", "path": "pathsurge.toml/log"}
    configure(top, sources_a=source, channels_gone=broken, channels_stuck=broken)
    cli("run", "--once", status=1)
    for factor in (1, 37):
        cli("ingest", write("b.csv", recent(8) * factor), "--dataset", "units")
    Monitor().ingest({SERIES: dict.fromkeys(months, 10.0)}, dataset=DATASET)
    configure(top, sources_a=source, channels_stuck={"kind": "file", "path": "log.jsonl"})
    write("a.csv", recent(5, name="B"))

    with editing(page) as keys:
        keys.press("Health", "link")
        for button in ("Send the waiting alerts now", "Yes, as nights", "The old unit", "Read it now"):
            assert keys.press(button).startswith("✓")
        keys.press("Discard them", "link")
        keys.press("Discard them")
        keys.press("Who is told", "link")
        for address in ("ana@example.org", "bo@example.org"):
            keys.type("Their e-mail address", address)
            keys.press("Add them")
        assert "has taken the test message" in keys.press("Send a test message to bo@")
        keys.unfold("Change what they hear of")
        keys.tab_to(page.get_by_label(f"Only {DATASET}").first)
        page.keyboard.press("Space")
        keys.press("Save")
        keys.press("Stop telling bo@", "link")
        keys.press("Stop telling them")

    assert [mail["To"] for mail in mailbox] == ["ana@example.org", "bo@example.org", "bo@example.org"]
    by_name = {row["series"]: row for row in cli.json("status")}
    assert (by_name[SERIES]["value"], by_name["A"]["capacity"], "B" in by_name) == (120, pytest.approx(33300), True)
    with editing(page) as keys:
        keys.press("Health", "link")
        assert page.get_by_text("No source or channel is failing, and nothing is held back").is_visible()
        keys.press("Who is told", "link")
        assert page.locator("section h2").all_inner_texts() == ["ana@example.org"]
        assert page.locator("section [name=datasets]:checked").evaluate_all("all => all.map(box => box.value)") == [
            DATASET
        ]


@pytest.mark.long
def test_a_refused_file_is_corrected_in_the_grid_and_prices_are_dropped_beside_it(page, cli):
    Path("a.csv").write_text(f"Port,{LAST - 1},{LAST},{LAST}\nVigo,10,20,7\nOslo,30,40,8\nRiga,5,6,9\nBern,1,2,3")
    with editing(page) as keys:
        drop(page, Path("a.csv"))
        assert "was not read" in page.get_by_role("alert").inner_text()
        keys.tab_to(page.get_by_label("Column D is"))
        page.keyboard.press("End")
        keys.check()
        assert page.evaluate("document.activeElement.id") == "column:4"
        drop(page, write("index.csv", ending([100, 200], name="Index")), on="label:has(#new-prices)")
        keys.check()
        page.get_by_label("Keep watch on").press("Enter")
        page.get_by_text("Began to watch").wait_for()
    assert cli.json("status", "--dataset", "a, in real terms", "--series", "Vigo")[0]["latest_growth"] == 0


def test_the_browser_asks_before_it_leaves_a_capacity_that_is_not_saved(browser, cli):
    cli("ingest", write("nights.csv", recent(9, name="Spain")), "--dataset", "nights")
    page, asked = browser, []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    with editing(page) as keys:
        keys.press("Datasets", "link")
        keys.press("nights", "link")
        keys.type("Capacity of Spain", "900")
        page.get_by_role("link", name="Health").click(no_wait_after=True)
        page.wait_for_timeout(500)
        assert asked == ["beforeunload"]
        keys.press("Save names and capacities")
    assert asked == ["beforeunload"] and cli.json("status")[0]["capacity"] == 900


@pytest.mark.long
def test_an_answer_counts_though_the_file_is_watched_before_the_page_shows_it(page, cli):
    months = "".join(f"{year}-{month:02},{100 + month}\n" for year in (LAST - 1, LAST) for month in range(1, 13))
    Path("a.csv").write_text(f"month,X1\n{months}")
    with editing(page):
        drop(page, Path("a.csv"))
        page.get_by_role("link", name="Yes, as nights").evaluate(
            "link => { link.click(); document.getElementById('watch').click() }"
        )
        page.get_by_text("Began to watch").first.wait_for()
    assert cli.json("status")[0]["series_kind"] == "flow"


@pytest.mark.long
def test_a_long_change_shows_its_progress_survives_a_reload_and_is_made_once(page):
    stored = office()
    with editing(page) as keys:
        keys.press("Health", "link")
        with stored._desk.database.writing():  # as a long ingest would
            page.get_by_role("button", name="Right: store them").dblclick(no_wait_after=True)
            page.get_by_role("progressbar").wait_for(timeout=1000 * (jobs.PATIENCE_SECONDS + 30))
            page.reload()
            assert "Storing the held values" in page.inner_text("#working")
        page.get_by_text("✓ Stored the held values").wait_for()
    assert stored.held().empty and logged().count("Stored the held values") == 1
