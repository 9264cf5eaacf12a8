"""The pages behind a real nginx."""

import re
import shutil
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from monitor import Monitor
from tests.support.processes import logged
from tests.support.series import recent
from tests.support.servers import configure, eventually, free_port

BASE = 'base_url = "https://monitor.example.org"'
PAGES = ["/", "/all", "/api/status", "/healthz"]
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server { listen 127.0.0.1:%d; location / { proxy_pass %s; %s } }
}
"""
PLAIN = ""
FORWARDING = "proxy_http_version 1.1; proxy_set_header X-Forwarded-For $remote_addr;"
TRACELESS = "proxy_http_version 1.1;"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def nginx():
    """Starts nginx in front of an address, with some further lines of config, and gives its own address."""
    if not (program := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        pytest.skip("nginx is not installed")
    Monitor("pathsurge.db").ingest(recent(8, name="Confidential"))
    with ExitStack() as stack:

        def start(target, lines):
            port = free_port()
            Path(f"{port}.conf").write_text(NGINX % (port, target, lines), "utf-8")
            command = [program, "-p", Path.cwd(), "-c", f"{port}.conf", "-e", "stderr"]
            stack.callback(stack.enter_context(subprocess.Popen(command)).kill)
            eventually(lambda: is_listening(port))
            return f"http://127.0.0.1:{port}"

        yield start


def answers(url, **options):
    responses = [httpx.get(url + page, **options) for page in PAGES]
    return {response.status_code for response in responses}, any("Confidential" in each.text for each in responses)


def test_with_a_base_url_and_no_password_only_the_printed_address_opens_the_pages(nginx, served):
    configure(BASE)
    url = served()
    for lines in (PLAIN, FORWARDING, TRACELESS):
        assert answers(nginx(url, lines)) == ({403}, False)
    with httpx.Client() as browser:
        assert browser.get(re.search(r"Open (\S+) in", logged())[1]).status_code == 200
        assert "Confidential" in browser.get(f"{url}/all").text


def test_without_a_base_url_a_proxy_is_known_by_its_traces(nginx, served):
    url = served()
    for lines in (PLAIN, FORWARDING):
        assert answers(nginx(url, lines)) == ({403}, False)
    assert answers(url) == ({200}, True)


def test_with_a_password_the_pages_are_served_through_it(nginx, served, monkeypatch):
    monkeypatch.setenv("PATHSURGE_PASSWORD", "sesame")
    configure(BASE)
    url = served()
    for lines in (PLAIN, FORWARDING):
        proxy = nginx(url, lines)
        assert answers(proxy) == ({401}, False)
        assert answers(proxy, auth=("", "sesame")) == ({200}, True)
