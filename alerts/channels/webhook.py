"""A JSON webhook, signed as Standard Webhooks specifies."""

import base64
import hmac
import json
import time
from collections.abc import Sequence

from alerts.channels import web
from alerts.channels.channel import Channel, DeliveryError
from alerts.network import Network
from alerts.payloads import Payload


class Webhook(Channel):
    """A channel that posts each payload. Its `secret` may hold several, between spaces, while one replaces another."""

    def __init__(self, network: Network, url: str, secret: str | None = None) -> None:
        self.network = network
        self.url = url
        self.keys = [_key(each) for each in (secret or "").split()]

    def send(self, payloads: Sequence[Payload]) -> None:
        for payload in payloads:
            body = json.dumps(payload).encode()
            timestamp = str(int(time.time()))
            headers = {"content-type": "application/json", "webhook-id": payload["id"], "webhook-timestamp": timestamp}
            if self.keys:
                content = f"{payload['id']}.{timestamp}.".encode() + body
                headers["webhook-signature"] = " ".join(_signature(key, content) for key in self.keys)
            web.post(self.network, self.url, body, headers)


def _key(secret: str) -> bytes:
    """Decode one secret, with or without its padding."""
    try:
        key = base64.b64decode(secret.removeprefix("whsec_") + "==")
    except ValueError:
        key = b""
    if not key:
        raise DeliveryError("the secret must be whsec_ and base64, as from `openssl rand -base64 32`")
    return key


def _signature(key: bytes, content: bytes) -> str:
    return "v1," + base64.b64encode(hmac.digest(key, content, "sha256")).decode()
