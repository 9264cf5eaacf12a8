"""What real servers, and stand-ins for the services, receive and refuse."""

import json
import ssl
from urllib.parse import parse_qs

import pytest
import trustme
from apprise.plugins.mailgun import MAILGUN_API_LOOKUP
from apprise.plugins.office365 import NotifyOffice365
from apprise.plugins.sendgrid import NotifySendGrid
from markdown_it import MarkdownIt

from alerts.channels import message
from alerts.channels.chat import Chat
from alerts.channels.mail import MAIL_SERVICES
from alerts.channels.service import Service
from alerts.network import Network
from tests.alerts.test_digest import alert
from tests.support.series import recent, write
from tests.support.servers import configure

PLANNING, GONE = "planning@example.org", "gone@example.org"


def mailing(mailbox, more="", **keys):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url + more, **keys})


def received(mailbox):
    return [(mail["To"], mail["Subject"]) for mail in mailbox]


@pytest.mark.parametrize("more", [f",{GONE}", f"&cc={GONE}", f"&bcc={GONE}"])
def test_a_dead_address_costs_the_others_nothing_and_loses_nothing_itself(cli, mailbox, later, more):
    mailbox.refusals[GONE] = "550 No such user"
    mailing(mailbox, more)
    said = cli("ingest", write("a.csv", recent(8, name="Vigo"))).output
    assert f"refused {GONE} with status 550" in " ".join(said.split())
    for _ in range(3):
        later(days=1)
        cli("alerts", "send", status=1)
    assert received(mailbox) == [(PLANNING, "Take-off confirmed: Vigo")]

    cli("remove", "Vigo", "--yes")  # while the first alert waits for its next attempt
    assert [to for to, _ in received(mailbox)] == [PLANNING] * 2
    mailbox.refusals.clear()
    later(days=1)
    cli("alerts", "send")
    assert received(mailbox)[2:] == [(GONE, received(mailbox)[1][1])]
    assert {row["status"] for row in cli.json("alerts", "list")} == {"sent"}


def test_an_alert_is_done_once_the_dead_address_is_taken_out(cli, mailbox, later):
    mailbox.refusals[GONE] = "550 No such user"
    mailing(mailbox, f",{GONE}")
    cli("ingest", write("a.csv", recent(8)))
    mailing(mailbox)
    later(days=1)
    cli("alerts", "send")
    assert len(mailbox) == 1 and [row["status"] for row in cli.json("alerts", "list")] == ["sent"]


def test_a_test_message_reaches_those_it_can_and_names_the_rest(cli, mailbox):
    mailbox.refusals[GONE] = "450 Try later"
    mailing(mailbox, f",{GONE},other@example.org")
    said = " ".join(cli("alerts", "test", status=1).output.split())
    assert f"refused {GONE} with status 450; it may take it later" in said and len(mailbox) == 2


def test_a_mail_that_is_too_large_goes_without_its_attachment(cli, mailbox):
    mailbox.largest = 10_000
    mailing(mailbox, attach="report")
    cli("ingest", write("a.csv", recent(8)))
    (mail,) = mailbox
    assert not list(mail.iter_attachments()) and "too large, so it is not attached" in mail.get_body().get_content()


def test_microsoft_365_gets_the_mail_with_its_attachment(cli, serve, monkeypatch):
    graph = serve(lambda request: {"access_token": "t", "expires_in": 3600} if "token" in request.path else (202, ""))
    monkeypatch.setattr(NotifyOffice365, "graph_url", graph.url)
    monkeypatch.setattr(NotifyOffice365, "auth_url", graph.url + "/{tenant}/token")
    monkeypatch.setenv("MAIL_SECRET", "a~b/c+d=")
    configure(
        'mail_server = "o365://monitor@example.org/tenant/ab-12-cd/${MAIL_SECRET}"',
        channels_mail={"kind": "mail", "to": PLANNING, "attach": "brief"},
    )
    cli("ingest", write("a.csv", recent(8, name="Vigo")))
    login, sending = graph.requests
    assert parse_qs(login.body.decode())["client_secret"] == ["a~b/c+d="]
    mail = json.loads(sending.body)["message"]
    assert [each["emailAddress"]["address"] for each in mail["toRecipients"]] == [PLANNING]
    assert mail["body"]["contentType"] == "HTML" and "<html" in mail["body"]["content"]
    assert len(mail["attachments"]) == 1


@pytest.mark.parametrize("url", ["sendgrid://key:monitor@example.org", "mailgun://monitor@example.org/key"])
def test_other_services_for_mail_get_it_too(cli, serve, monkeypatch, url):
    service = serve(lambda request: {})
    monkeypatch.setattr(NotifySendGrid, "notify_url", service.url)
    monkeypatch.setitem(MAILGUN_API_LOOKUP, "us", service.url + "/")
    configure(f'mail_server = "{url}"', channels_mail={"kind": "mail", "to": PLANNING, "attach": "brief"})
    cli("ingest", write("a.csv", recent(8)))
    (request,) = service.requests
    assert all(part in request.body for part in (PLANNING.encode(), b"<html", b"brief.html"))


def test_ses_is_known_as_mail():
    assert Service(Network(), "ses://monitor@example.org/key/secret/eu-west-1").name in MAIL_SERVICES


def test_teams_gets_rows_links_and_whole_texts_and_no_markup_from_a_name(serve):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    teams = serve(tls=context)
    address = "https://monitor.example.org/series?dataset=d&name=_a_"
    alerts = [alert(number, url=address, text="x" * 500) for number in range(8)]
    alerts.append(alert(8, name="*a* [b](http://c.example) <at>d</at>"))
    url = teams.url.replace("https", "workflows") + "/workflow/signature?image=no&verify=no"
    Chat(Service(Network(), url)).send(alerts)
    card = json.loads(teams.requests[0].body)["attachments"][0]["content"]
    shown = MarkdownIt("commonmark", {"html": False}).render(card["body"][-1]["text"])
    assert (shown.count("<li>"), shown.count("x" * 500)) == (9, message.IN_FULL)
    assert shown.count("<a ") == shown.count(f'<a href="{address.replace("&", "&amp;")}">') == message.IN_FULL
    assert "<em>" not in shown and "<at>" not in json.dumps(card)


def test_ntfy_gets_no_more_than_it_shows_as_a_message(serve):
    ntfy = serve(lambda request: {})
    alerts = [alert(number, name=f"{number} {'é' * 40}") for number in range(80)]
    Chat(Service(Network(), ntfy.url.replace("http", "ntfy") + "/topic?mode=private")).send(alerts)
    (request,) = ntfy.requests
    assert 2000 < len(request.body) < 4096


@pytest.mark.parametrize("attach", ["brief", "report"])
def test_the_first_test_mail_has_no_error_in_it_though_nothing_is_stored(cli, mailbox, attach):
    configure(channels_mail={"kind": "apprise", "url": mailbox.url, "attach": attach})
    cli("alerts", "test")
    text = mailbox[0].get_body(["plain"]).get_content()
    assert "could not" not in text and "database" not in text and not list(mailbox[0].iter_attachments())


@pytest.mark.parametrize("command", [("run", "--once"), ("alerts", "send")])
@pytest.mark.parametrize("has_source", [True, False])
def test_a_recipient_who_is_written_into_the_config_is_told_once_of_what_stands(cli, mailbox, command, has_source):
    write("a.csv", recent(6, name="Spain"))
    sources = {"sources_a": {"kind": "file", "path": "a.csv", "settle_seconds": 0}} if has_source else {}
    configure(**sources)
    cli("run", "--once") if has_source else cli("ingest", "a.csv")
    configure(**sources, channels_mail={"kind": "apprise", "url": mailbox.url})
    cli(*command)
    cli(*command)
    assert [mail["subject"] for mail in mailbox] == ["Take-off confirmed: Spain"]
