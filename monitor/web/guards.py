"""Who may ask, and what a browser may do with an answer."""

import hmac
import ipaddress
import secrets
import socket
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from flask import Response, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import BadRequest, Forbidden, Unauthorized

from monitor.errors import PathsurgeError

PASSWORD_VARIABLE = "PATHSURGE_PASSWORD"
# The key in the address that `serve` prints, and the cookie in which a browser then keeps it.
KEY_PARAMETER = "key"
_KEY_COOKIE = "pathsurge_key"
# A request with any of these has come through a proxy. So has one in HTTP/1.0, which nginx uses and no browser does.
_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    # Without any referrer, a browser would not name the origin of our own form.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


@dataclass(frozen=True)
class Guard:
    """The checks on each request. Without a password, only this computer is served."""

    host: str = "127.0.0.1"  # the address that is listened on
    base_url: str | None = None
    password: str | None = field(default=None, repr=False)
    key: str = field(default_factory=secrets.token_urlsafe, repr=False)

    def __post_init__(self) -> None:
        if not self.password and not _is_loopback(self.host):
            raise PathsurgeError(
                f"other computers could reach {self.host}, so it needs a password; put one in the environment "
                f"variable {PASSWORD_VARIABLE}, or leave out --host"
            )

    @property
    def needs_key(self) -> bool:
        """Whether this computer's own user must show the key, since a proxy is expected and need leave no trace."""
        is_public = self.base_url is not None and not _is_loopback(urlsplit(self.base_url).hostname or "")
        return is_public and not self.password

    def check(self) -> None:
        """Refuse the request in hand, unless it is meant for us and comes from someone who may ask."""
        self._check_host()
        if self.password:
            self._check_password(self.password)
        else:
            self._check_direct()
        if request.method not in ("GET", "HEAD"):
            self._check_origin()

    def remember_key(self, response: Response) -> Response:
        """Have a browser that came with the key keep it, so that the links on the pages work."""
        if self._is_key(request.args.get(KEY_PARAMETER)):
            response.set_cookie(_KEY_COOKIE, self.key, httponly=True, samesite="Strict")
        return response

    def _is_key(self, given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(), self.key.encode())

    def _check_direct(self) -> None:
        """Refuse what may have come from another computer, through a proxy on this one."""
        has_proxy_header = any(name in request.headers for name in _PROXY_HEADERS)
        if has_proxy_header or request.environ["SERVER_PROTOCOL"] == "HTTP/1.0":
            raise Forbidden(f"To serve through a proxy, start pathsurge with a password in {PASSWORD_VARIABLE}.")
        has_key = self._is_key(request.args.get(KEY_PARAMETER)) or self._is_key(request.cookies.get(_KEY_COOKIE))
        if self.needs_key and not has_key:
            raise Forbidden(
                f"This monitor has a base_url, so it needs a password in {PASSWORD_VARIABLE}. Without one, only the "
                "address that it printed at its start opens the pages."
            )

    def _check_host(self) -> None:
        """Refuse a name that is not ours. A foreign site could point its own at this computer, and read our pages."""
        name = _host_name(request.headers.get("Host", ""))
        if _is_loopback(name):
            return
        is_base = self.base_url is not None and name == urlsplit(self.base_url).hostname
        if is_base and not self.password:
            raise Forbidden(f"To serve this address, start pathsurge with a password in {PASSWORD_VARIABLE}.")
        if not is_base and not self._is_own_name(name):
            raise BadRequest("This monitor is not served under that name. To allow it, set base_url in the config.")

    def _is_own_name(self, name: str) -> bool:
        """Say whether other computers may know this one so, where it listens for them."""
        if _is_loopback(self.host):
            return False
        return name in (self.host.lower(), socket.gethostname().lower()) or _address(name) is not None

    def _check_password(self, password: str) -> None:
        """Ask for the password, with any user name."""
        given = request.authorization.password if request.authorization else None
        if not hmac.compare_digest((given or "").encode(), password.encode()):
            challenge = WWWAuthenticate("basic", {"realm": "pathsurge", "charset": "UTF-8"})
            raise Unauthorized("Give any user name, and this monitor's password.", www_authenticate=challenge)

    def _check_origin(self) -> None:
        """Refuse an upload that another site's page has sent. A program that is no browser names no origin."""
        origin = request.headers.get("Origin")
        own_hosts = {request.headers["Host"].lower(), urlsplit(self.base_url or "").netloc.lower()} - {""}
        names_another = origin is not None and origin.partition("://")[2].lower() not in own_hosts
        is_from_another = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
        if names_another or is_from_another:
            raise Forbidden("A file can be sent only from this monitor's own page.")


def protect(response: Response) -> Response:
    """Add the headers that keep a browser from running, framing or keeping what it should not."""
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _host_name(header: str) -> str:
    """Return the name in a Host header without its port, or an empty text if it is malformed."""
    try:
        parts = urlsplit(f"//{header}")
    except ValueError:
        return ""
    is_only_a_host = parts.netloc == header and "@" not in header
    return (parts.hostname or "") if is_only_a_host else ""


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"
