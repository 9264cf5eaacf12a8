"""HTTP whose errors and logs never show the address, which may itself be the secret."""

from email.utils import parsedate_to_datetime

import httpx

from alerts.channel import DeliveryError
from alerts.network import Network, NetworkError
from storage import times

TIMEOUT_SECONDS = 15


def post(network: Network, url: str, body: bytes, headers: dict[str, str]) -> None:
    """Only 2xx is success; a redirect is not followed, and the reply's body is not read."""
    try:
        with network.request("POST", httpx.URL(url), headers, TIMEOUT_SECONDS, body) as reply:
            status, wait = reply.status_code, retry_after(reply.headers.get("retry-after"))
    except httpx.InvalidURL:
        raise DeliveryError("the URL is malformed; correct it") from None
    except NetworkError as error:
        raise DeliveryError(f"no answer from the receiver: {error}") from None
    if not 200 <= status < 300:
        cause = f"the receiver answered {status} {httpx.codes.get_reason_phrase(status)}"
        raise DeliveryError(cause, retry_after=wait, only_this_alert=status in (400, 413, 422, 500), gone=status == 410)


def retry_after(header: str | None) -> float:
    """The seconds that a `Retry-After` header asks for, as a number or a date."""
    try:
        return float(int(header or 0))
    except (ValueError, OverflowError):
        try:
            return (parsedate_to_datetime(header or "") - times.now()).total_seconds()
        except (ValueError, TypeError):
            return 0
