"""A digest or a bulletin by e-mail, to each recipient on their own."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jinja2

from alerts.channels.bulletin import Bulletin, Message, message_of
from alerts.channels.channel import Attachment, Channel, DeliveryError
from alerts.channels.service import LONGEST_BODY, LONGEST_TITLE, Refusal, Service
from alerts.payloads import Payload

_SENDGRID = "SendGrid"
# As Apprise names them. Each takes HTML and attachments.
MAIL_SERVICES = ("E-Mail", "Office 365", _SENDGRID, "Mailgun", "AWS Simple Email Service (SES)")
# These are smtplib's words for a refused address, and for any other answer. SMTP's status is 4xx if it may pass.
_REFUSED_ADDRESS = re.compile(r"Exception: \{.*?: \((?P<status>[45]\d\d), b")
_REFUSED_MESSAGE = re.compile(r"Exception: \((?P<status>[45]\d\d), b")
_TOO_LARGE = re.compile(r"Exception: \(552, b|error=413")
_LOGIN_REFUSED = "535"


class Mail(Channel):
    """A channel that sends a digest through a mail server, or through a service such as Microsoft 365."""

    digests = True

    def __init__(
        self, service: Service, attachment: Callable[[], Attachment | None] | None = None, to: str | None = None
    ) -> None:
        """An address `to` takes the place of any recipients in the service's URL."""
        self.service = service
        self.attachment = attachment
        plugin = service.plugin
        listed = [target if isinstance(target, str) else target[1] for target in plugin.targets]
        # Apprise would send a copy with every recipient's mail, and so again at every attempt.
        copied = sorted({*plugin.cc, *plugin.bcc})
        plugin.cc, plugin.bcc = set(), set()
        self.addresses = [to] if to else list(dict.fromkeys([*listed, *copied]))
        if not self.addresses:
            raise DeliveryError("the URL has no recipient; add one, as in ?to=name@example.org")

    def by_recipient(self) -> Mapping[str, Channel]:
        attachment = self.attachment and cache(self.attachment)  # made once for them all
        is_one_of_several = len(self.addresses) > 1
        recipients = {each: _Recipient(self.service, attachment, each, is_one_of_several) for each in self.addresses}
        for recipient in recipients.values():
            recipient.base_url = self.base_url
        return recipients

    def send(self, payloads: Sequence[Payload]) -> None:
        for recipient in self.by_recipient().values():
            recipient.send(payloads)


@dataclass
class _Recipient(Channel):
    """One address of a channel."""

    service: Service
    attachment: Callable[[], Attachment | None] | None
    address: str
    is_one_of_several: bool  # if not, the channel's name says who it is, and readers need not see the address

    def send(self, payloads: Sequence[Payload]) -> None:
        try:
            self._send_with_attachment(message_of(payloads))
        except Refusal as refusal:
            raise self._explained(refusal) from None

    def _send_with_attachment(self, message: Message) -> None:
        """Send a message. An attachment that cannot be made, or is too large, does not hold it up."""
        try:
            attachment = self._attachment_of(message)
        except DeliveryError as error:
            return self._send(message, f"The attachment could not be made: {error}.")
        if attachment is None:
            return self._send(message)
        name, page = attachment
        try:
            # Apprise can attach from memory for SMTP, but Mailgun needs a file.
            with TemporaryDirectory() as folder:
                file = Path(folder, name)
                file.write_bytes(page.encode())
                self._send(message, f"The attached {name} opens in any browser.", attach=str(file))
        except Refusal as refusal:
            if not _TOO_LARGE.search(refusal.logged):
                raise
            self._send(message, f"The mail server found {name} too large, so it is not attached.")

    def _attachment_of(self, message: Message) -> Attachment | None:
        """Return a bulletin's own page to print, or the page that the channel asks for with its alerts."""
        if isinstance(message, Bulletin):
            return Attachment("bulletin.html", message.page) if message.page else None
        return self.attachment() if self.attachment else None

    def _send(self, message: Message, footnote: str | None = None, **more: Any) -> None:
        # Not in the URL, where Apprise would take the `o'` of `o'neil@…` for a name, and write to someone else.
        self.service.plugin.targets = [self.address if self.service.name == _SENDGRID else (False, self.address)]
        if self.service.is_plain_text:
            body = "\n\n".join(filter(None, [message.text(LONGEST_BODY), footnote]))
        elif isinstance(message, Bulletin):
            body = _template("bulletin.html").render(content=message.content, url=message.url, footnote=footnote)
        else:
            body = _template("digest.html").render(digest=message, footnote=footnote)
        body_format = "text" if self.service.is_plain_text else "html"
        self.service.notify(title=message.title[:LONGEST_TITLE], body=body, body_format=body_format, **more)

    def _explained(self, refusal: Refusal) -> DeliveryError:
        """Give SMTP's status, if the server has answered with one."""
        if refused := _REFUSED_ADDRESS.search(refusal.logged):
            address = self.address if self.is_one_of_several else "the address"
            remedy = "it may take it later" if refused["status"].startswith("4") else "correct it, or take it out"
            return DeliveryError(f"the mail server refused {address} with status {refused['status']}; {remedy}")
        refused = _REFUSED_MESSAGE.search(refusal.logged)
        if refused and refused["status"] != _LOGIN_REFUSED:
            return DeliveryError(
                f"the mail server refused the message with status {refused['status']}; check the sender and the login"
            )
        return DeliveryError(str(refusal))


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("alerts", "assets")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True).get_template(name)
