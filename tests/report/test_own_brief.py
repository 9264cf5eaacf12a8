"""What a user chooses of a brief."""

import re
from pathlib import Path

import pandas as pd
import pytest

import monitor
from monitor import Monitor, PathsurgeError
from tests.support.series import ending, random_panel, recent
from tests.support.servers import configure

FLAT = [100 + n % 3 for n in range(10)]
DATA = pd.concat([recent(10, name="Spain"), ending(FLAT, name="Italy"), ending(FLAT, name="Malta") * 2], axis=1)


def listed(page):
    return re.findall(r'<td class="wraps"><b>(.*?)</b>', page if isinstance(page, str) else page.read_text("utf-8"))


def test_named_series_are_listed_however_they_stand_and_in_the_order_given():
    assert listed(monitor.write_report(DATA, brief=True)) == ["Spain"]
    assert listed(monitor.write_report(DATA, brief=True, series=["malta", "Spain"])) == ["Spain", "Malta"]
    page = monitor.write_report(DATA, brief=True, series=["malta", "S*", "Italy"], sort="given", rows=2)
    assert listed(page) == ["Malta", "Spain"]
    assert "no room for 1 more" in page.read_text("utf-8")


def test_the_config_chooses_for_stored_data_and_for_mail_and_an_option_overrules_it(cli, mailbox):
    brief = '[brief]\ntitle = "Ours"\nintro = "A <b>word</b>."\nseries = ["Malta", "Spain"]\nsort = "given"'
    configure(brief, channels_mail={"kind": "apprise", "url": mailbox.url, "attach": "brief"})
    Monitor(config="pathsurge.toml").ingest(DATA)
    cli("report", "--brief")
    page = Path("report.html").read_text("utf-8")
    assert listed(page) == ["Malta", "Spain"]
    assert "<h1>Ours</h1>" in page and "A &lt;b&gt;word&lt;/b&gt;." in page
    assert "1st of 3" in page
    (attached,) = mailbox[0].iter_attachments()
    assert attached.get_payload(decode=True).decode() == page
    cli("report", "--brief", "--series", "Italy", "--title", "Theirs")
    assert listed(Path("report.html")) == ["Italy"] and "<h1>Theirs</h1>" in Path("report.html").read_text("utf-8")


def test_check_finds_a_name_of_the_brief_that_fits_nothing(cli):
    Monitor().ingest(DATA)
    configure('[brief]\nseries = ["Spain", "Atlantis"]')
    assert "brief: a name in its `series` fits nothing" in cli("check", status=1).output


@pytest.mark.parametrize(
    ("choices", "fault"),
    [
        ({"rows": 0}, "cannot have '0' rows"),
        ({"intro": "x" * 601}, "has 601 characters; shorten it to 600"),
        ({"sort": "given"}, "no series is named"),
        ({"brief": False, "intro": "x"}, "--intro is for the brief or the bulletin, and not the report"),
        ({"bulletin": True}, "either the brief or the bulletin"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(choices, fault):
    with pytest.raises(PathsurgeError, match=fault):
        monitor.write_report(DATA, **{"brief": True} | choices)


def test_the_longest_paragraph_leaves_it_one_page_and_more_rows_go_on_to_the_next(browser):
    data = random_panel(300, 30, start=1995)
    given = {"rule": "sustained", "capacities": 5000, "brief": True, "intro": "A word of our own. " * 31}
    browser.goto(monitor.write_report(data, **given).resolve().as_uri())
    assert len(re.findall(rb"/Type\s*/Page\b", browser.pdf(format="Letter"))) == 1
    assert len(listed(monitor.write_report(data, rows=45, **given))) == 45
