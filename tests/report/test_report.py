import re
from pathlib import Path

import pandas as pd
import pytest

import monitor
from monitor.report import page
from tests.support.series import AWKWARD_NAMES, geometric, random_panel


def test_the_page_in_a_real_browser(browser):
    named = [geometric(8, 1.1 + n / 10, name=name) for n, name in enumerate([*AWKWARD_NAMES, "Málaga"])]
    monitor.Monitor().ingest(pd.concat([*named, random_panel(6, 30)], axis=1))
    address, errors, requests = monitor.write_report().resolve().as_uri(), [], []
    browser.on("console", lambda message: errors.append(message.text))
    browser.on("pageerror", lambda error: errors.append(error))
    browser.on("request", lambda request: requests.append(request.url))
    browser.goto(address)

    def names():
        return browser.locator("#table tbody tr:visible td:first-child").all_inner_texts()

    assert set(AWKWARD_NAMES) < set(names()) and browser.locator("#table b").count() == 0
    browser.get_by_label("Search").fill("MALAGA")
    assert names() == ["Málaga"]
    browser.get_by_label("Search").fill("taking off")
    for expected in (AWKWARD_NAMES, AWKWARD_NAMES[::-1]):
        browser.get_by_role("button", name="Latest year").press("Enter")
        assert [name for name in names() if name in AWKWARD_NAMES] == expected
    browser.locator("#table").get_by_role("link", name=AWKWARD_NAMES[0]).press("Enter")
    detail = browser.locator(".detail:visible")
    for part in (AWKWARD_NAMES[0], "Margin", "If it goes on", "Events", "GSADF"):
        assert part in detail.inner_text()
    browser.set_viewport_size({"width": 360, "height": 700})
    assert browser.evaluate("document.documentElement.scrollWidth") == 360
    detail.get_by_role("link", name="All series").click()
    assert browser.locator("#table").is_visible() and browser.evaluate("document.documentElement.scrollWidth") == 360
    assert (errors, requests) == ([], [address])


def test_a_large_panel_says_what_it_leaves_out(monkeypatch):
    monkeypatch.setitem(page.LIMITS, "table", 20)
    monkeypatch.setitem(page.LIMITS, "details", 8)
    text = monitor.write_report(random_panel(60, 30)).read_text("utf-8")
    assert "This shows 20 of 60 series" in text and "Only the 8 most urgent" in text
    assert text.count('class="detail"') == 8


def test_odd_series_do_not_break_it():
    odd = {
        "one": [5.0],
        "zeros": [0.0] * 12,
        "negative": [-float(n * n) for n in range(12)],
        "huge": [1e15 * 2**n for n in range(12)],
    }
    quarter = pd.DataFrame({"series": ["no whole year"], "period": "2020-Q1", "value": 1})
    long = pd.concat(
        [
            *(
                pd.DataFrame({"series": name, "period": range(2000, 2000 + len(values)), "value": values})
                for name, values in odd.items()
            ),
            quarter,
        ]
    )
    text = monitor.write_report(long).read_text("utf-8")
    assert all(name in text for name in [*odd, "no whole year"]) and "nan" not in text.replace("tenan", "")


def test_a_real_panel_fits_in_three_megabytes(reference):
    assert monitor.write_report(reference / "data/panels/air_passengers.csv").stat().st_size < 3_000_000
    assert [path.name for path in Path().iterdir()] == ["report.html"]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_brief_prints_on_one_page_however_much_there_is(browser, paper):
    data = random_panel(300, 30, start=1995)
    data.columns = [
        *AWKWARD_NAMES,
        *(f"{name} | a long description of it | GDP (current US$)" for name in data.columns[4:]),
    ]
    page = monitor.write_report(data, rule="sustained", capacities=5000, brief=True, title="<b>A title</b> " * 9)
    browser.goto(page.resolve().as_uri())
    assert (browser.locator("tbody tr").count(), browser.locator("figure").count()) == (10, 4)
    assert browser.locator("h1 b, script").count() == 0
    assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf(format=paper, prefer_css_page_size=False))) == 1


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_wordiest_real_brief_prints_on_one_page_too(browser, reference, paper):
    prices = reference / "data/present/house_prices_us_metros.csv"
    browser.goto(monitor.write_report(prices, rule="sustained", until="2007-06", brief=True).resolve().as_uri())
    assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf(format=paper, prefer_css_page_size=False))) == 1
    assert browser.evaluate("[...document.querySelectorAll('.scroll')].every(e => e.scrollWidth <= e.clientWidth)")
