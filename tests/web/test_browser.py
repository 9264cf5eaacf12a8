"""The pages in a real Chromium, from a real server."""

import io
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from alerts import links
from monitor import Monitor
from tests.support.series import AWKWARD_NAMES, ending, recent, write
from tests.web.conftest import LAST, drop, office, settled

HOSTILE = [*AWKWARD_NAMES, '"><img src=x onerror=alert(1)>', "{{ 7*7 }}", "=HYPERLINK(1)", "../..?a=1&b#c", "W" * 150]


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_text(button, exact=True).click()
    return download.value.path().read_bytes()


def first_column(content):
    return [row[0] for row in openpyxl.load_workbook(io.BytesIO(content)).worksheets[0].iter_rows(min_row=2)]


def publishers_workbook():
    """A cover, and two sheets with a title, a unit, years across, a mark for no value and a footnote."""
    book = openpyxl.Workbook()
    book.active.append(["Tourism statistics, annual release"])
    uneven = [100, 102, 101, 104, 103, 120, 131, 160, 171, 215, 230, 281]
    for title, rows in {
        "Arrivals": {"Spain": [50, 51] * 6},
        "Nights": {"Málaga": uneven, "Soria": [":", *[9, 8] * 5, 9]},
    }.items():
        sheet = book.create_sheet(title)
        for row in [[f"Table: {title}"], ["Thousands"], [], ["Place", *range(LAST - 11, LAST + 1)]]:
            sheet.append(row)
        for place, values in rows.items():
            sheet.append([place, *values])
        sheet.append(["Source: the statistical office"])
    book.save("tourism.xlsx")
    return Path("tourism.xlsx")


@pytest.mark.long
def test_from_dropping_a_workbook_to_downloading_the_result(served, page):
    page.goto(served())
    drop(page, publishers_workbook())
    page.get_by_label("Sheet").select_option("Arrivals")
    page.locator("#as-read").get_by_text("Spain").wait_for()
    # The second choice is made while the first is still being read, and the file has changed on the disk.
    Path("tourism.xlsx").write_bytes(b"saved again")
    page.get_by_label("Sheet").select_option("Nights")
    page.get_by_label("Only the series").fill("Málaga")
    page.get_by_role("radio", name="paper's rule").check()
    settled(page)
    assert page.locator("#as-read tbody tr").count() == 1 and "0 are taking off" in page.inner_text(".lead")
    page.get_by_role("radio", name="Is it in a boom").check()
    settled(page)

    with page.expect_navigation():
        page.get_by_role("link", name="Try a file").click()
    page.go_back()
    page.reload()
    page.get_by_text("1 is taking off").wait_for()
    assert [cell.value for cell in first_column(downloaded(page, "Download to Excel"))] == ["Málaga"]
    with page.expect_download() as download:
        page.get_by_text("Download the full report").click(click_count=3)
        assert page.inner_text("#progress") == "Making the download …"
    assert (
        "1 is taking off" in download.value.path().read_text("utf-8")
        and page.get_by_text("1 is taking off").is_visible()
    )
    assert sorted(path.name for path in Path().iterdir()) == ["run.log", "tourism.xlsx"]


def test_a_download_has_what_the_filters_say_and_a_phone_shows_what_is_full(served, page):
    office()
    url = served()
    page.goto(f"{url}/all")
    page.get_by_label("Dataset").select_option("cpi")
    assert len(first_column(downloaded(page, "Download to Excel"))) == 1
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(url)
    page.get_by_text("full, or likely to be").click()
    assert re.fullmatch(
        rf"Spain nights 517 in {LAST} 900 by \d{{4}} 57% full in {LAST} .*",
        " ".join(page.inner_text("#table tbody").split()),
    )


def test_the_world_banks_own_workbook(served, page, reference):
    page.goto(served())
    page.get_by_label("Drop a file").set_input_files(next((reference / "data/published/pink_sheet").glob("*.xlsx")))
    page.locator("article").get_by_text("Gold ($/troy oz)").wait_for()
    assert len(first_column(downloaded(page, "Download to Excel"))) == 69


def test_search_then_a_series_by_keyboard_alone_and_by_pointer(served, page):
    office()
    page.goto(served())

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
                return
        pytest.fail(f"Tab never reaches {selector}")

    def enter(text=""):
        page.keyboard.type(text)
        with page.expect_navigation():
            page.keyboard.press("Enter")

    tab_to("[type=search]")
    enter("spain nights")
    assert page.url.endswith("/all?q=spain+nights")
    tab_to("#table tbody a")
    enter()
    tab_to(".switch a:last-child")
    enter()
    tab_to("[name=capacity]")
    enter("2k")
    assert "scale=log" in page.url and "of its capacity of 2,000" in page.locator("#chart").inner_text()
    tab_to("#chart .chart")
    for key in ("Home", "ArrowRight"):
        page.keyboard.press(key)
    assert page.locator(".point text:visible").all_text_contents() == [f"{LAST - 8}: 120"]
    page.locator(".point rect").nth(9).hover()
    assert page.locator(".point text:visible").all_text_contents() == [f"{LAST}: 517"]


@pytest.mark.long
def test_hostile_names_stay_text_and_every_page_fits_a_phone(served, page):
    series = [recent(8, root=1.1 + n / 50, name=f"{name} | Peru") for n, name in enumerate(HOSTILE)]
    dataset = "<i>set</i> & 'x'"
    office().ingest(pd.concat(series, axis=1), dataset=dataset)
    Monitor("pathsurge.db").ingest(
        pd.concat([ending([3, 3e9], name=series[4].name), series[0]], axis=1), dataset=dataset
    )
    url = served()
    page.set_viewport_size({"width": 360, "height": 700})

    def check():
        assert page.locator("main img, main script, main h1 b, td b b, td i, h3 i").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == 360, page.url

    of_prices = links.series_page("prices", "ESP")
    for address in (
        "/",
        "/news",
        "/datasets",
        "/country",
        "/country?name=PE",
        "/health",
        of_prices,
        f"/all?q={HOSTILE[4]}",
    ):
        page.goto(url + address)
        check()
    assert page.get_by_label("Search", exact=True).input_value() == HOSTILE[4]
    for each in series:
        page.goto(f"{url}/all?q=peru")
        check()
        page.get_by_role("link", name=each.name, exact=True).click()
        assert page.locator("h1").inner_text().startswith(each.name)
        check()
    page.goto(f"{url}/all?q=peru")
    cells = first_column(downloaded(page, "Download to Excel"))
    assert {(cell.value, cell.data_type) for cell in cells} == {(each.name, "s") for each in series}

    page.goto(f"{url}/try")
    drop(page, write("a & 'b'.csv", *series))
    if page.get_by_text("List them all").count():
        page.get_by_text("List them all").first.click()
        settled(page)
    assert {each.name for each in series} == set(page.locator("#table tbody td:first-child").all_inner_texts())
    check()
