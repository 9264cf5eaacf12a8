"""HTTP whose errors and logs never show the address, which may itself be the secret."""

from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus

import httpx

from alerts.channels.channel import DeliveryError
from alerts.network import Network, NetworkError
from storage import times

TIMEOUT_SECONDS = 15
# With these a receiver shows that it is up, and that it may be this one body which it cannot take.
_REJECTS_THE_BODY = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
    HTTPStatus.INTERNAL_SERVER_ERROR,
)


def post(network: Network, url: str, body: bytes, headers: dict[str, str]) -> datetime | None:
    """Post a body, and return the receiver's time if it gives it.

    `DeliveryError` is raised unless the answer is 2xx. A redirect is not followed.
    """
    try:
        with network.request("POST", httpx.URL(url), headers, TIMEOUT_SECONDS, body) as reply:
            status = reply.status_code
            wait = retry_after(reply.headers.get("retry-after"))
            its_time = _http_date(reply.headers.get("date", ""))
    except httpx.InvalidURL:
        raise DeliveryError("the URL is malformed; correct it") from None
    except NetworkError as error:
        raise DeliveryError(f"no answer from the receiver: {error}") from None
    if not httpx.codes.is_success(status):
        raise DeliveryError(
            f"the receiver answered {status} {httpx.codes.get_reason_phrase(status)}",
            retry_after=wait,
            only_this_alert=status in _REJECTS_THE_BODY,
            gone=status == HTTPStatus.GONE,
        )
    return its_time


def retry_after(header: str | None) -> float:
    """Return the seconds that a `Retry-After` header asks for, as a number or a date; 0 if it cannot be read."""
    if not header:
        return 0
    try:
        return float(int(header))
    except (ValueError, OverflowError):
        pass
    moment = _http_date(header)
    return (moment - times.now()).total_seconds() if moment else 0


def _http_date(header: str) -> datetime | None:
    """Read a date as HTTP writes it, which is in UTC; None if it cannot be read."""
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
