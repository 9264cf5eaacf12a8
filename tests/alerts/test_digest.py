"""One message of many alerts, as text and as a real SMTP server receives it."""

from pathlib import Path

import pytest

from alerts.channels import message
from alerts.channels.message import Digest
from monitor import Monitor
from tests.support.series import THIS_YEAR, geometric, random_panel, recent, write
from tests.support.servers import configure


def alert(number, kind="confirmed", headline="Boom confirmed", **fields):
    data = {
        "series": f"s{number}",
        "name": f"s{number}",
        "dataset": "d",
        "kind": kind,
        "cause": "observation",
        "thread": str(number),
    }
    data |= {"headline": headline, "title": f"{headline}: s{number}"}
    data |= {"summary": "5m in 2025", "text": f"text {number} " + "é" * 100}
    return {"data": data | fields}


MANY = [alert(number, "lapsed", "Warning lapsed") for number in range(200)] + [alert(200), alert(201)]


def test_it_opens_with_its_counts_then_a_table_and_ends_with_the_rest_in_brief():
    digest = Digest.of(MANY)
    counts, table, *in_full, in_brief = digest.text(30_000, aligned=True).split("\n\n")
    assert (digest.title, counts) == ("2 booms confirmed, 200 warnings lapsed", f"{digest.title}.")
    assert table.splitlines()[0] == "s200  Boom confirmed  5m in 2025"
    assert (len(table.splitlines()), len(in_full)) == (message.TABLE_ROWS, message.IN_FULL)
    assert in_brief.startswith("Warning lapsed: s13; s14;") and "… and 127 more" in in_brief


@pytest.mark.parametrize("limit", [60, 200, 1000, 3000])
def test_it_fits_any_limit_and_keeps_its_counts(limit):
    text = Digest.of(MANY).text(limit)
    assert text.startswith("2 booms confirmed") and len(text.encode()) <= limit


def test_only_the_latest_alert_of_a_thread_is_told():
    digest = Digest.of([alert(1), alert(1, "ended", "Boom ended")])
    assert (digest.title, digest.counts) == ("Boom ended: s1", None)


def test_a_repeat_comes_after_fresh_news():
    repeat = alert(1, headline="Boom stands again", repeated=True)
    assert Digest.of([repeat, alert(2, "lapsed", "Warning lapsed")]).title == "1 warning lapsed, 1 boom stands again"


def test_trouble_with_a_source_is_told_in_full_however_many_booms_there_are():
    words = {"headline": "Source is failing", "title": "Source is failing: x", "text": "Mend it."}
    failing = {"data": {"source": "x", "kind": "source_failing", **words}}
    assert "Mend it." in Digest.of([*map(alert, range(30)), failing]).text(30_000)


def test_a_first_ingest_gives_people_one_short_mail_and_machines_every_alert(mailbox):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url}, channels_log={"kind": "file", "path": "log.jsonl"})
    stored = Monitor(config="pathsurge.toml")
    stored.ingest(random_panel(3000, 12, start=THIS_YEAR - 12), rule="sustained")
    momenta = stored.status().query("state == 'confirmed'")["momentum"].value_counts()
    confirmed = momenta.sum()
    counts = f"{momenta['growing']:,} booms confirmed, {momenta['stalled']} booms confirmed but stalled"

    (mail,) = mailbox
    text = mail.get_body(["plain"]).get_content()
    assert mail["subject"].startswith(counts) and confirmed > 1000
    assert text.startswith(counts) and len(text) < 5000 and "<" not in text
    assert mail.get_body(["html"]).get_content().count("<tr>") == message.TABLE_ROWS
    assert Path("log.jsonl").read_text("utf-8").count('"type": "pathsurge.confirmed"') == confirmed


@pytest.mark.parametrize("kind", ["report", "brief"])
def test_mail_may_carry_a_page_on_the_series_that_its_channel_asks_for(cli, mailbox, kind):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url, "attach": kind, "series": ["Malaga"]})
    cli("ingest", write("a.csv", recent(8, name="Málaga"), recent(8, root=1.3, name="Secret")))
    (attachment,) = mailbox[0].iter_attachments()
    page = attachment.get_payload(decode=True).decode()
    assert (attachment.get_filename(), "Málaga" in page, "Secret" in page) == (f"{kind}.html", True, False)


def test_the_page_keeps_a_series_that_its_publisher_renamed(cli, mailbox):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url, "attach": "brief", "series": ["Oak"]})
    for name, length in (("Oak", 5), ("Quercus", 8)):
        values = geometric(length, start=THIS_YEAR - 8)
        rows = "".join(f"{name},QU,{year},{value}\n" for year, value in values.items())
        Path("a.csv").write_text("Country Name,Country Code,Year,Value\n" + rows, encoding="utf-8")
        cli("ingest", "a.csv")
    (attachment,) = mailbox[-1].iter_attachments()
    assert "Quercus" in attachment.get_payload(decode=True).decode()


def test_mail_can_be_plain_text(cli, mailbox):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url + "&format=text"})
    cli("ingest", write("a.csv", recent(8)))
    assert mailbox[0].get_content_type() == "text/plain"
    assert mailbox[0].get_content().startswith("Take-off confirmed: A")


def test_only_mail_carries_an_attachment(cli):
    configure(channels_chat={"kind": "apprise", "url": "json://127.0.0.1:9/hook", "attach": "report"})
    assert "only e-mail can carry an attachment" in cli("check", status=1).stdout
