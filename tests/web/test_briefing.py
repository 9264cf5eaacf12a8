"""The page on which a brief or a bulletin is made."""

import re
import tomllib
from pathlib import Path

import monitor
from monitor import Monitor
from tests.support.processes import logged
from tests.support.series import recent
from tests.support.servers import configure
from tests.web.conftest import User, client, office, words


def test_a_reader_gets_what_the_command_writes():
    office()
    reader = User(client(), is_editor=False)
    assert "Keep these choices" not in words(reader.open("/brief"))
    brief = reader.open("/brief?make=brief&title=Ours&intro=A+word.&series=World%0D%0ASpain&sort=given&rows=5")
    given = {"title": "Ours", "intro": "A word.", "series": ["World", "Spain"], "sort": "given", "rows": 5}
    assert brief.text == monitor.write_report(brief=True, **given).read_text("utf-8")
    bulletin = reader.open("/brief?make=bulletin&news_since=2024-02-01")
    assert bulletin.text == monitor.write_report(bulletin=True, news_since="2024-02-01").read_text("utf-8")
    assert bulletin.headers["Content-Disposition"].startswith("attachment")


def test_a_fault_is_named_and_what_was_typed_is_kept():
    office()
    page = User(client()).open("/brief?make=brief&intro=Our+own+words&series=Atlantis")
    assert page.status_code == 400
    assert "No series is called 'Atlantis'" in words(page) and "Our own words" in words(page)


def test_an_editor_keeps_the_choices_in_the_config(page, served):
    Monitor().ingest(recent(6, name="Spain"))
    configure("# Ours.")
    served()
    page.goto(re.search(r"Open (\S+) in", logged())[1])
    page.get_by_role("link", name="Brief").click()
    page.get_by_label("Your title").fill('The "watch"')
    page.get_by_label("Only these series").fill("Spain\n")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the brief").click()
    assert "ticket" not in download.value.url
    page.get_by_role("button", name="Keep these choices").click()
    page.get_by_text("Kept the choices").wait_for()
    written = Path("pathsurge.toml").read_text()
    assert written.startswith("# Ours.")
    assert tomllib.loads(written) == {"brief": {"title": 'The "watch"', "series": ["Spain"]}}
    assert page.get_by_label("Your title").input_value() == 'The "watch"'


def test_a_recipient_may_have_the_bulletin_alone_and_gets_the_first_at_once(mailbox):
    configure(f'mail_server = "{mailbox.url}"')
    Monitor().ingest(recent(6, name="Spain"))
    editor = User(client())
    editor.open("/told")
    editor.send("/told/add", {"address": "chair@example.org", "topics": [], "bulletin": "0 8 1 * *"})
    (channel,) = tomllib.loads(Path("pathsurge.toml").read_text())["channels"].values()
    assert (channel["bulletin"], channel["events"]) == ("0 8 1 * *", [])
    assert [mail["subject"].split(",")[0] for mail in mailbox] == ["Take-off bulletin"]
    assert editor.form("/told/change")[1]["bulletin"] == "0 8 1 * *"
