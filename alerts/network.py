"""One set of network settings for sources, channels and the heartbeat, and the real cause of a failure."""

import ipaddress
import logging
import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from urllib.request import getproxies

import certifi
import httpx
from socksio import SOCKSError

# Its log lines show the address, which may itself be the secret.
logging.getLogger("httpx").setLevel(logging.WARNING)

# Some providers stall a client that names no library which they know.
USER_AGENT = f"python-httpx/{httpx.__version__} pathsurge/{version('pathsurge')}"
_CA_VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_CAUSES = {
    r"hostname mismatch|ip address mismatch": "its certificate is for another name; check the address",
    r"certificate has expired": "its certificate has expired; tell whoever runs it, or check this machine's clock",
    r"certificate.verify.failed": "its certificate is not trusted; if your office has its own authority, set `ca_file`",
    r"\b407\b": "the proxy wants a login; put it in `proxy`, as http://user:password@host:port",
    r"proxyerror|sockshttp|tunnel connection": "the proxy did not let it through; check `proxy` and `no_proxy`",
    r"gaierror|name or service|name resolution|nodename|getaddrinfo": "its name is not known; check it, or set `proxy`",
    r"refused": "the connection was refused; check the address and the port, and that the server is running",
    r"timeout|timed out": "it did not answer in time; it may be down, or a firewall may need `proxy` to be set",
    r"unreachable|no route": "there is no route to it; check the network, or set `proxy`",
    r"\bssl|\btls": "no secure connection could be made; check that the address and the port are for TLS",
    r"smtpauthentication|\b535\b": "the login was refused; check the user and the password",
}


class NetworkError(Exception):
    """Its message has the cause and the remedy, and no address."""

    @property
    def may_pass(self) -> bool:
        return not re.search("certificate|`proxy`, as", str(self))


def cause_in(text: str) -> str | None:
    """Of a failure, from a library's own words on it."""
    return next((cause for sign, cause in _CAUSES.items() if re.search(sign, text, re.IGNORECASE)), None)


@dataclass
class Network:
    """What is not given here comes from the usual variables."""

    ca_file: Path | None = None
    proxy: str | None = None
    no_proxy: str | None = None
    _environment: dict[str, str] = field(default_factory=getproxies, repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)
    _exports: int = 0

    @cached_property
    def _authorities(self) -> str:
        """As PEM: the system's, certifi's, those that variables name, and the config's."""
        system = ssl.get_default_verify_paths()
        files = [system.openssl_cafile, certifi.where(), *filter(None, map(os.environ.get, _CA_VARIABLES))]
        folders = {Path(each) for each in (system.capath or "").split(os.pathsep) if each}
        paths = [*map(Path, files), *(path for folder in folders for path in folder.glob("*.[0-9]"))]
        texts = [path.read_text(errors="ignore") for path in paths if path.is_file()]
        texts += map(
            ssl.DER_cert_to_PEM_cert,
            ssl.create_default_context().get_ca_certs(binary_form=True) if os.name == "nt" else [],
        )
        if self.ca_file:
            texts.append(_own_authority(self.ca_file))
        return "\n".join(
            dict.fromkeys(re.findall(r"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----", "".join(texts)))
        )

    @cached_property
    def _context(self) -> ssl.SSLContext:
        return ssl.create_default_context(cadata=self._authorities)

    def check(self) -> None:
        if self.ca_file:
            _own_authority(self.ca_file)

    def proxy_for(self, url: httpx.URL) -> str | None:
        proxy = self.proxy or self._environment.get(url.scheme) or self._environment.get("all")
        if not proxy or any(_covers(entry, url) for entry in self._bypassed):
            return None
        return proxy if "://" in proxy else f"http://{proxy}"

    @property
    def _bypassed(self) -> list[str]:
        listed = self._environment.get("no", "") if self.no_proxy is None else self.no_proxy
        return listed.lower().replace(",", " ").split()

    @contextmanager
    def request(
        self, method: str, url: httpx.URL, headers: dict[str, str], seconds: float, body: bytes | None = None
    ) -> Iterator[httpx.Response]:
        """One request, whose body is read on demand. No redirect is followed."""
        proxy = self.proxy_for(url)
        # Loading the authorities takes a while, and plain HTTP needs none.
        trust = self._context if "https" in (url.scheme, (proxy or "")[:5]) else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        try:
            via = proxy and httpx.Proxy(proxy, ssl_context=trust if proxy.startswith("https") else None)
            client = httpx.Client(verify=trust, proxy=via, trust_env=False, timeout=seconds)
        except (ValueError, httpx.InvalidURL):
            raise NetworkError(
                "the proxy's address is malformed; write http://host:port or socks5://host:port"
            ) from None
        try:
            with (
                client,
                client.stream(method, url, headers={"user-agent": USER_AGENT} | headers, content=body) as reply,
            ):
                if proxy and reply.status_code == 407:
                    raise NetworkError(cause_in("407"))
                yield reply
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, SOCKSError) as error:
            said = f"{type(error).__name__} {error}"
            if proxy and (
                isinstance(error, SOCKSError)
                or (isinstance(error, httpx.ConnectError | httpx.ConnectTimeout) and "SSL" not in said)
            ):
                raise NetworkError(
                    "the proxy cannot be reached; check `proxy`, and the variables HTTPS_PROXY and ALL_PROXY"
                ) from None
            raise NetworkError(
                cause_in(said) or f"the connection failed ({type(error).__name__}); check the address"
            ) from None

    @contextmanager
    def exported(self) -> Iterator[None]:
        """As variables, for libraries that take them no other way. Threads share one export."""
        with self._lock:
            if not self._exports:
                self._export()
            self._exports += 1
        try:
            yield
        finally:
            with self._lock:
                self._exports -= 1
                if not self._exports:
                    self._folder.cleanup()
                    for name, value in self._before.items():
                        os.environ.pop(name) if value is None else os.environ.update({name: value})

    def _export(self) -> None:
        authorities, self._folder = self._authorities, TemporaryDirectory(prefix="pathsurge")
        (bundle := Path(self._folder.name) / "authorities.pem").write_text(authorities)
        variables = dict.fromkeys(_CA_VARIABLES, str(bundle))
        variables |= dict.fromkeys(["http_proxy", "https_proxy"], self.proxy) if self.proxy else {}
        variables["no_proxy"] = ",".join(entry.strip("[]") for entry in self._bypassed)
        self._before = {name: os.environ.get(name) for name in variables}
        os.environ.update(variables)


def _own_authority(path: Path) -> str:
    try:
        data = path.read_bytes()
        text = data.decode(errors="ignore") if b"-----BEGIN" in data else ssl.DER_cert_to_PEM_cert(data)
        ssl.create_default_context(cadata=text.encode("ascii", "ignore").decode())
    except (OSError, ValueError) as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError | ValueError) else error.strerror
        raise NetworkError(f"ca_file {path}: {cause}; give your authority's certificate, as PEM") from None
    return text


def _covers(entry: str, url: httpx.URL) -> bool:
    """Whether an entry of `no_proxy` names this host: by its name, a domain above it, or a network."""
    entry = entry.removesuffix(f":{url.port}").strip("[]").lstrip("*").lstrip(".")
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry, strict=False)
    return not entry or f".{url.host}".endswith(f".{entry}")
