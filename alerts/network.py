"""One set of network settings for sources, channels and the heartbeat, and the real cause of a failure."""

import ipaddress
import logging
import os
import re
import ssl
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from http import HTTPStatus
from http.cookiejar import CookieJar
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

import certifi
import httpx
from socksio import SOCKSError

# Its log lines show the address, which may itself be the secret.
logging.getLogger("httpx").setLevel(logging.WARNING)

# Some providers stall a client that names no library which they know.
USER_AGENT = f"python-httpx/{httpx.__version__} pathsurge/{version('pathsurge')}"
_CA_VARIABLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----")
# For each pattern in a library's own words on a failure, the cause and the remedy. The first that matches counts.
_CAUSES = {
    r"hostname mismatch|ip address mismatch": "its certificate is for another name; check the address",
    r"certificate has expired": "its certificate has expired; tell whoever runs it, or check this machine's clock",
    r"missing \w+ key identifier|not marked critical|not include key usage": (
        "its certificate or that of its authority lacks a field that Python demands from 3.13 on; have it issued "
        "again, or use Python 3.12; for a source or a webhook, it is enough to set `ca_file`"
    ),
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
    """A request that got no answer. Its message has the cause and the remedy, and no address."""

    @property
    def may_pass(self) -> bool:
        """Whether trying again may help, which it does not with a bad certificate or a proxy that wants a login."""
        return not re.search("certificate|`proxy`, as", str(self))


def cause_in(text: str) -> str | None:
    """Return the cause of a failure and its remedy, if a library's own words on it show them."""
    for pattern, cause in _CAUSES.items():
        if re.search(pattern, text, re.IGNORECASE):
            return cause
    return None


@dataclass
class Network:
    """The authorities to trust and the proxy to use. What is not given here comes from the usual variables."""

    ca_file: Path | None = None
    proxy: str | None = None
    no_proxy: str | None = None
    # The proxies that variables name; and the same again, or without any, those of Windows' or macOS's own settings.
    _variables: dict[str, str] = field(default_factory=urllib.request.getproxies_environment, repr=False)
    _environment: dict[str, str] = field(default_factory=lambda: urllib.request.getproxies(), repr=False)
    _lock: Lock = field(default_factory=Lock, repr=False)
    _exports: int = 0  # how many threads are within `exported`

    def check(self) -> None:
        """Raise `NetworkError` if `ca_file` cannot be used."""
        if self.ca_file:
            _read_ca_file(self.ca_file)

    def proxy_for(self, url: httpx.URL) -> str | None:
        """Return the address of the proxy through which to reach a URL, or None to reach it directly."""
        proxy = self.proxy or self._environment.get(url.scheme) or self._environment.get("all")
        if not proxy or any(_covers(entry, url) for entry in self._bypassed):
            return None
        if self._follows_system and urllib.request.proxy_bypass(url.netloc.decode()):
            return None
        return proxy if "://" in proxy else f"http://{proxy}"

    @contextmanager
    def request(
        self,
        method: str,
        url: httpx.URL,
        headers: dict[str, str],
        seconds: float,
        body: bytes | None = None,
        cookies: CookieJar | None = None,
    ) -> Iterator[httpx.Response]:
        """Make one request, whose reply's body is read on demand. No redirect is followed.

        The jar of `cookies` gives the request its cookies, and takes those of the reply.
        """
        proxy = self.proxy_for(url)
        client = self._client(url, proxy, seconds, cookies)
        headers = {"user-agent": USER_AGENT} | headers
        try:
            with client, client.stream(method, url, headers=headers, content=body) as reply:
                if proxy and reply.status_code == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
                    raise NetworkError(cause_in(str(reply.status_code)))
                yield reply
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, SOCKSError) as error:
            raise NetworkError(_explain(error, through_proxy=bool(proxy))) from None

    @contextmanager
    def exported(self) -> Iterator[None]:
        """Put the settings into variables, for libraries that take them no other way. Threads share one export."""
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
                    self._undo_export()

    @cached_property
    def _authorities(self) -> str:
        """The trusted certificates, as PEM: the system's, certifi's, those that variables name, and the config's."""
        texts = [path.read_text(errors="ignore") for path in _authority_files() if path.is_file()]
        if os.name == "nt":
            # Windows keeps its certificates in a store, and not in files.
            stored = ssl.create_default_context().get_ca_certs(binary_form=True)
            texts += map(ssl.DER_cert_to_PEM_cert, stored)
        if self.ca_file:
            texts.append(_read_ca_file(self.ca_file))
        distinct = dict.fromkeys(_CERTIFICATE.findall("".join(texts)))
        return "\n".join(distinct)

    @cached_property
    def _context(self) -> ssl.SSLContext:
        context = ssl.create_default_context(cadata=self._authorities)
        if self.ca_file:
            # Many offices' authorities fail the checks of form that Python makes from 3.13 on. Signatures still count.
            context.verify_flags &= ~ssl.VERIFY_X509_STRICT
        return context

    @property
    def _follows_system(self) -> bool:
        """Whether the proxy is the system's own, and so comes with the system's list of exceptions."""
        return not self.proxy and self.no_proxy is None and not self._variables

    @property
    def _bypassed(self) -> list[str]:
        """The entries of `no_proxy`."""
        listed = self._environment.get("no", "") if self.no_proxy is None else self.no_proxy
        return listed.lower().replace(",", " ").split()

    def _client(self, url: httpx.URL, proxy: str | None, seconds: float, cookies: CookieJar | None) -> httpx.Client:
        proxy_uses_tls = proxy is not None and proxy.startswith("https")
        needs_authorities = url.scheme == "https" or proxy_uses_tls
        # For speed, plain HTTP gets an empty context: loading the authorities takes a while.
        context = self._context if needs_authorities else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        proxy_context = context if proxy_uses_tls else None
        try:
            via = httpx.Proxy(proxy, ssl_context=proxy_context) if proxy else None
            return httpx.Client(verify=context, proxy=via, trust_env=False, timeout=seconds, cookies=cookies)
        except (ValueError, httpx.InvalidURL):
            raise NetworkError(
                "the proxy's address is malformed; write http://host:port or socks5://host:port"
            ) from None

    def _export(self) -> None:
        authorities = self._authorities
        self._bundle_folder = TemporaryDirectory(prefix="pathsurge")
        bundle = Path(self._bundle_folder.name) / "authorities.pem"
        bundle.write_text(authorities)

        variables = dict.fromkeys(_CA_VARIABLES, str(bundle))
        if self.proxy:
            variables["http_proxy"] = self.proxy
            variables["https_proxy"] = self.proxy
        elif not self._follows_system:
            # Once `no_proxy` is among the variables, libraries no longer look for the system's proxy.
            variables |= {f"{scheme}_proxy": address for scheme, address in self._environment.items()}
        variables["no_proxy"] = ",".join(entry.strip("[]") for entry in self._bypassed)
        self._values_before = {name: os.environ.get(name) for name in variables}
        os.environ.update(variables)

    def _undo_export(self) -> None:
        self._bundle_folder.cleanup()
        for name, value in self._values_before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def _explain(error: Exception, through_proxy: bool) -> str:
    """Word the cause of a failed request, and its remedy."""
    error_name = type(error).__name__
    description = f"{error_name} {error}"
    no_connection = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout) and "SSL" not in description
    if through_proxy and (no_connection or isinstance(error, SOCKSError)):
        return "the proxy cannot be reached; check `proxy`, and the variables HTTPS_PROXY and ALL_PROXY"
    return cause_in(description) or f"the connection failed ({error_name}); check the address"


def _authority_files() -> list[Path]:
    """List the files in which the system, certifi and the usual variables may keep certificates."""
    system = ssl.get_default_verify_paths()
    paths = [Path(system.openssl_cafile), Path(certifi.where())]
    for variable in _CA_VARIABLES:
        if os.environ.get(variable):
            paths.append(Path(os.environ[variable]))
    for folder in (system.capath or "").split(os.pathsep):
        if folder:
            # OpenSSL names each certificate by a hash and a digit.
            paths += Path(folder).glob("*.[0-9]")
    return paths


def _read_ca_file(path: Path) -> str:
    """Return the certificates of a PEM or DER file as PEM, or raise `NetworkError` if it has none."""
    try:
        data = path.read_bytes()
        text = data.decode(errors="ignore") if b"-----BEGIN" in data else ssl.DER_cert_to_PEM_cert(data)
        ssl.create_default_context(cadata=text.encode("ascii", "ignore").decode())
    except (OSError, ValueError) as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError | ValueError) else error.strerror
        raise NetworkError(f"ca_file {path}: {cause}; give your authority's certificate, as PEM") from None
    return text


def _covers(entry: str, url: httpx.URL) -> bool:
    """Say whether an entry of `no_proxy` names this host: by its name, a domain above it, or a network."""
    entry = entry.removesuffix(f":{url.port}").strip("[]").lstrip("*").lstrip(".")
    with suppress(ValueError):
        return ipaddress.ip_address(url.host) in ipaddress.ip_network(entry, strict=False)
    if not entry:  # it was `*`
        return True
    return f".{url.host}".endswith(f".{entry}")
