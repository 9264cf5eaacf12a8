import os
import shutil
import socket
import subprocess
import uuid
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import pytest

from tests.conftest import POSTGRES
from tests.support.servers import eventually, free_port


@pytest.fixture
def pooled():
    """Gives the URL of a new database behind PgBouncer, for a user with this password."""
    if not POSTGRES or not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")):
        pytest.skip("PgBouncer or PATHSURGE_TEST_POSTGRES is missing")
    import psycopg

    server, name, port, started = urlsplit(POSTGRES), f"test_{uuid.uuid4().hex}", free_port(), []

    def start(password):
        Path(folder, "users").write_text(f'"me" "{password}"', encoding="utf-8")
        Path(folder, "ini").write_text(
            f"[databases]\npool = host={server.hostname} port={server.port} dbname={name} user={server.username}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\npool_mode = transaction\n"
            f"auth_type = scram-sha-256\nauth_file = {folder}/users\n",
            encoding="utf-8",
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
