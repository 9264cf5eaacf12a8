"""A JSON webhook, signed as Standard Webhooks specifies."""

import base64
import hmac
import json
import time
from collections.abc import Sequence

from alerts import web
from alerts.channel import Channel, DeliveryError
from alerts.message import Payload
from alerts.network import Network


class Webhook(Channel):
    def __init__(self, network: Network, url: str, secret: str | None = None) -> None:
        """`secret` may hold several, separated by spaces, while one replaces another."""
        self.network, self.url = network, url
        try:
            self.keys = [base64.b64decode(each.removeprefix("whsec_") + "==") for each in (secret or "").split()]
        except ValueError:
            self.keys = [b""]
        if not all(self.keys):
            raise DeliveryError("the secret must be whsec_ and base64, as from `openssl rand -base64 32`")

    def send(self, payloads: Sequence[Payload]) -> None:
        for payload in payloads:
            body, timestamp = json.dumps(payload).encode(), str(int(time.time()))
            headers = {"content-type": "application/json", "webhook-id": payload["id"], "webhook-timestamp": timestamp}
            signed = f"{payload['id']}.{timestamp}.".encode() + body
            if signatures := [base64.b64encode(hmac.digest(key, signed, "sha256")).decode() for key in self.keys]:
                headers["webhook-signature"] = " ".join(f"v1,{signature}" for signature in signatures)
            web.post(self.network, self.url, body, headers)
