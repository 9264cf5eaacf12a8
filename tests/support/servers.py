"""Real servers on loopback, and patience with them."""

import json
import re
import select
import socket
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest


class Server:
    """`answer(request)` gives a body, or (status, body) or (status, body, headers); lists and dicts go as JSON."""

    def __init__(self, answer=None, tls=None):
        self.answer, self.requests = answer or (lambda request: ""), []
        server = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                address, body = (urlsplit(self.path), self.rfile.read(int(self.headers.get("content-length", 0))))
                headers = {name.lower(): value for name, value in self.headers.items()}
                request = SimpleNamespace(
                    path=address.path, query=dict(parse_qsl(address.query)), headers=headers, body=body, status=None
                )
                reply = server.answer(request)
                request.status, content, *more = reply if isinstance(reply, tuple) else (200, reply)
                server.requests.append(request)
                content = json.dumps(content) if isinstance(content, list | dict) else content
                content = content.encode() if isinstance(content, str) else content
                self.send_response(request.status)
                for name, value in {"content-length": len(content), **(more[0] if more else {})}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(content)

            do_POST = do_GET

            def log_message(self, *details):
                pass

        class Roomy(ThreadingHTTPServer):
            request_queue_size = 64

        self.http = Roomy(("127.0.0.1", 0), Handler)
        self.http.handle_error = lambda *details: None  # a client that hangs up is part of some tests
        if tls:
            self.http.socket = tls.wrap_socket(self.http.socket, server_side=True)
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self.http.server_port}"
        Thread(target=self.http.serve_forever, args=[0.02], daemon=True).start()

    def close(self):
        self.http.shutdown()
        self.http.server_close()

    @property
    def alerts(self):
        """The data of each payload that it accepted."""
        return [json.loads(request.body)["data"] for request in self.requests if request.status == 200]

    @property
    def kinds(self):
        return [alert["kind"] for alert in self.alerts]


class Proxy:
    """An HTTP or SOCKS5 proxy that reaches loopback only, whatever name it is asked for."""

    def __init__(self):
        self.ports = ports = []

        class Handler(BaseRequestHandler):
            def handle(self):
                client, said = self.request, self.request.recv(65536)
                if said[:1] == b"\x05":
                    client.sendall(b"\x05\x00")
                    port, reply, said = int.from_bytes(client.recv(999)[-2:]), b"\x05\x00\x00\x01" + bytes(6), b""
                else:
                    port = int(re.search(rb":(\d+)", said)[1])
                    reply, said = (b"HTTP/1.1 200 OK\r\n\r\n", b"") if said.startswith(b"CONNECT") else (b"", said)
                ports.append(port)
                with socket.create_connection(("127.0.0.1", port)) as server:
                    client.sendall(reply)
                    server.sendall(said)
                    while data := (ready := select.select([client, server], [], [])[0][0]).recv(65536):
                        (server if ready is client else client).sendall(data)

        self.tcp = ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self.tcp.daemon_threads, self.tcp.handle_error = True, lambda *details: None
        self.address = f"127.0.0.1:{self.tcp.server_address[1]}"
        Thread(target=self.tcp.serve_forever, args=[0.02], daemon=True).start()

    def close(self):
        self.tcp.shutdown()
        self.tcp.server_close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            pytest.fail("it never happened")
        time.sleep(0.05)
    return result


def configure(top="", **tables):
    """Write `pathsurge.toml`; `sources_x={...}` becomes `[sources.x]`."""
    lines = [top]
    for name, table in tables.items():
        lines += [f"[{name.replace('_', '.', 1)}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    Path("pathsurge.toml").write_text("\n".join(lines), "utf-8")


def world_bank_reply(series, request, per_page=4):
    rows = [
        {
            "indicator": {"id": "ST.X", "value": "Arrivals"},
            "country": {"id": "ES", "value": "Spain"},
            "countryiso3code": "ESP",
            "date": str(year),
            "value": value,
        }
        for year, value in series.iloc[::-1].items()
    ]
    page = int(request.query["page"])
    meta = {
        "page": page,
        "pages": -(-len(rows) // per_page),
        "per_page": str(per_page),
        "total": len(rows),
        "lastupdated": "2026-01-01",
    }
    return [meta, rows[(page - 1) * per_page : page * per_page]]
