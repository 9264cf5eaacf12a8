"""The pages in a real Chromium, from a real server."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from alerts import links
from monitor import Monitor
from tests.support.series import AWKWARD_NAMES, ending, recent, write
from tests.web.conftest import LAST, office

HOSTILE = [*AWKWARD_NAMES, '"><img src=x onerror=alert(1)>', "{{ 7*7 }}", "=HYPERLINK(1)", "../..?a=1&b#c", "W" * 150]


@pytest.fixture
def page(browser):
    """A tab in which any error, any breach of the policy, any dialog and any request to another host fails the test."""
    faults = []
    browser.on("console", lambda message: faults.append(message.text))
    browser.on("pageerror", faults.append)
    browser.on("dialog", faults.append)
    browser.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
    yield browser
    assert faults == []


def drop(page, path):
    transfer = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    page.get_by_role("heading", name="The answers").wait_for()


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


def test_from_dropping_a_workbook_to_downloading_the_result(served, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(served())
    drop(page, publishers_workbook())
    page.get_by_label("Sheet").select_option("Arrivals")
    page.locator("#as-read").get_by_text("Spain").wait_for()
    # The second choice is made while the first is still being read.
    page.get_by_label("Sheet").select_option("Nights")
    page.get_by_role("radio", name="sustained").check()
    page.get_by_text("1 is taking off").wait_for()
    assert [cell.value for cell in first_column(downloaded(page, "Download to Excel"))] == ["Málaga", "Soria"]
    assert "1 is taking off" in downloaded(page, "Download the one-page brief").decode()
    page.get_by_role("button", name="Copy the lines of config").click()
    assert page.evaluate("navigator.clipboard.readText()").splitlines() == [
        "[sources.tourism]",
        'kind = "file"',
        'path = "tourism.xlsx"',
        'sheet = "Nights"',
        'rule = "sustained"',
    ]
    assert sorted(path.name for path in Path().iterdir()) == ["run.log", "tourism.xlsx"]


def test_the_world_banks_own_workbook(served, page, reference):
    page.goto(served())
    page.get_by_role("radio", name="sustained").check()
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
    for address in ("/", "/news", "/country", "/country?name=PE", "/health", of_prices, f"/all?q={HOSTILE[4]}"):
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
    assert {each.name for each in series} == set(page.locator("#table tbody td:first-child").all_inner_texts())
    check()
