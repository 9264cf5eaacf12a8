"""Inside an office: its own certificate authority, a proxy, and a pooled database."""

import os
import shutil
import socket
import ssl
import subprocess
import uuid
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Barrier
from urllib.parse import urlsplit

import pytest
import trustme

from monitor import Monitor
from monitor.runner import polling
from storage.database import Database
from tests.conftest import POSTGRES
from tests.support.series import COMMAND, recent, tidy
from tests.support.servers import Proxy, configure, eventually, free_port

DATA = tidy(recent(6)).to_csv(index=False)
AUTHORITY = trustme.CA()


def everything(url, top=""):
    configure(
        f'heartbeat = "{url}/ping"\n{top}',
        sources_s={"kind": "url", "url": f"{url}/data", "retries": 0},
        channels_hook={"kind": "webhook", "url": f"{url}/hook"},
        channels_chat={"kind": "apprise", "url": f"{url.replace('http', 'json')}/chat"},
    )


def paths(server):
    return sorted(request.path for request in server.requests)


def causes(cli):
    """What a source, a webhook and Apprise each say."""
    said = cli("check", status=1).stdout + cli("alerts", "test", status=1).stdout
    lines = [line for line in said.splitlines() if line.startswith("FAILED")]
    assert len(lines) == 3, said
    return lines


@pytest.fixture
def secure(serve):
    AUTHORITY.issue_cert("127.0.0.1").configure_cert(context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    AUTHORITY.cert_pem.write_to_path("office.pem")
    return serve(lambda request: DATA, context)


@pytest.fixture
def proxy():
    yield (own := Proxy())
    own.close()


@pytest.mark.parametrize("way", ["ca_file", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "SSL_CERT_DIR"])
def test_one_authority_serves_them_all(cli, secure, monkeypatch, way):
    everything(secure.url)
    assert all("certificate is not trusted" in line and "ca_file" in line for line in causes(cli))
    if way == "ca_file":
        everything(secure.url, 'ca_file = "office.pem"')
    else:
        Path("store").mkdir()
        shutil.copy("office.pem", "store/0123abcd.0")  # as in a system's store
        monkeypatch.setenv(way, str(Path("store" if way.endswith("DIR") else "office.pem").resolve()))
    before = dict(os.environ)
    cli("run", "--once")
    assert paths(secure) == ["/chat", "/data", "/hook", "/ping"] and dict(os.environ) == before


@pytest.mark.parametrize(("way", "scheme"), [("proxy", "http"), ("HTTPS_PROXY", "http"), ("ALL_PROXY", "socks5")])
def test_one_proxy_serves_them_all(cli, secure, proxy, monkeypatch, way, scheme):
    monkeypatch.setenv("NO_PROXY", "[::1],.internal,10.0.0.0/8")
    if way != "proxy":
        monkeypatch.setenv(way, f"{scheme}://{proxy.address}")
    everything(secure.url, 'ca_file = "office.pem"\n' + f'proxy = "{scheme}://{proxy.address}"' * (way == "proxy"))
    cli("run", "--once")
    assert len(proxy.ports) == len(secure.requests) == 4


def test_a_host_may_go_round_the_proxy(cli, serve, proxy):
    everything(serve(lambda request: DATA).url, f'proxy = "http://{proxy.address}"\nno_proxy = ["127.0.0.0/8"]')
    cli("run", "--once")
    assert proxy.ports == []


def test_each_failure_names_its_cause(cli, serve, monkeypatch):
    nowhere = f"http://127.0.0.1:{free_port()}"
    everything(nowhere)
    assert all("connection was refused" in line for line in causes(cli))
    everything(serve().url, f'proxy = "{nowhere}"')
    assert all("the proxy" in line for line in causes(cli))
    strict = serve(lambda request: (407, ""))
    everything(nowhere, f'proxy = "{strict.url}"')
    assert all("wants a login" in line for line in causes(cli))
    everything(nowhere, 'ca_file = "pathsurge.toml"')
    assert "holds no certificate" in cli("check", status=1).output

    def unknown(*arguments, **options):
        raise socket.gaierror(-2, "Name or service not known")

    everything(nowhere)
    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    assert all("name is not known" in line for line in causes(cli))


def test_a_secret_header_stays_with_its_origin(cli, serve):
    other = serve(lambda request: DATA)
    first = serve(lambda request: (302, "", {"location": "/moved" if request.path == "/" else other.url}))
    Path("pathsurge.toml").write_text(
        f'[sources.s]\nkind = "url"\nurl = "{first.url}/"\nheaders = {{ X-Api-Key = "k3y" }}'
    )
    cli("run", "--once")
    assert [request.headers.get("x-api-key") for request in first.requests + other.requests] == ["k3y", "k3y", None]


def test_a_run_that_did_nothing_fails(cli, serve, db, monkeypatch):
    everything((server := serve(lambda request: DATA)).url)
    monkeypatch.setattr(polling, "RIVAL_PATIENCE_SECONDS", 0.3)
    with Database(db).claim("source s"):
        assert "another runner has it" in cli("run", "--once", "--db", db, status=1).stderr
    assert paths(server) == ["/ping/fail"]


def test_many_sources_make_one_ping(cli, serve):
    server = serve(lambda request: DATA)
    configure(
        f'heartbeat = "{server.url}/ping"',
        **{f"sources_s{n}": {"kind": "url", "url": server.url, "schedule": "every 1s"} for n in range(6)},
    )
    with subprocess.Popen([*COMMAND, "run"], stderr=subprocess.DEVNULL) as process:
        eventually(lambda: len(server.requests) > 24)
        process.terminate()
    assert paths(server).count("/ping") == 1


@pytest.fixture
def pooled():
    """Gives the URL of a new database behind PgBouncer, for a user with this password."""
    if not POSTGRES or not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("PgBouncer or PATHSURGE_TEST_POSTGRES is missing")
    import psycopg

    server, name, port, started = urlsplit(POSTGRES), f"test_{uuid.uuid4().hex}", free_port(), []

    def start(password):
        Path(folder, "users").write_text(f'"me" "{password}"')
        Path(folder, "ini").write_text(
            f"[databases]\npool = host={server.hostname} port={server.port} dbname={name} user={server.username}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = transaction\n"
            f"auth_type = scram-sha-256\nauth_file = {folder}/users\n"
        )
        started.append(subprocess.Popen([program, "-q", *["-u", "nobody"] * (os.geteuid() == 0), f"{folder}/ini"]))
        eventually(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0)
        return f"postgresql://me:{password}@127.0.0.1:{port}/pool"

    with psycopg.connect(POSTGRES, autocommit=True) as admin, TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        admin.execute(f"CREATE DATABASE {name}")
        yield start
        for process in started:
            process.kill()
            process.wait()
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def test_behind_pgbouncer_two_runners_do_each_job_once(cli, serve, pooled):
    db, both = pooled("plain"), Barrier(2)
    # Each of the two sources answers only when the other is being asked too.
    source, hook = serve(lambda request: (len(source.requests) < 2 and both.wait(60), DATA)[1]), serve()
    sources = {
        f"sources_{name}": {"kind": "url", "url": f"{source.url}/{name}", "schedule": "@yearly"} for name in "ab"
    }
    configure(**sources, channels_hook={"kind": "webhook", "url": hook.url})
    runners = [subprocess.Popen([*COMMAND, "run", "--db", db], stderr=subprocess.PIPE) for _ in range(2)]
    try:
        assert all(b"watching" in runner.stderr.readline() for runner in runners)
        eventually(lambda: len(hook.requests) == 2)
    finally:
        for runner in runners:
            runner.terminate()
    assert [b"ERROR" in runner.communicate()[1] for runner in runners] == [False] * 2
    assert paths(source) == ["/a", "/b"]
    for _ in range(3):
        cli("run", "--once", "--db", db)
    assert (len(source.requests), len(hook.requests), Monitor(db).verify()) == (8, 2, [])


@pytest.mark.parametrize("password", ["zq@wx@vk", "zq%wx", "zq/wx#vk?j", "zq%41wx"])
def test_a_password_may_have_any_sign_and_is_never_shown(cli, pooled, monkeypatch, password):
    db = pooled(password)
    monkeypatch.setenv("SECRET", password)
    configure('database = "' + db.replace(password, "${SECRET}") + '"')
    said = cli("db", "upgrade").output
    if "%41" not in password:  # in a URL itself, that is an A
        said += cli("db", "upgrade", "--db", db).output + cli("status", "--db", db + "x", status=1).output
    monkeypatch.setenv("SECRET", password + "!")
    said += cli("status", status=1).output
    assert "schema" in said and not any(part in said for part in ("zq", "wx", "vk"))
