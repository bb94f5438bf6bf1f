"""A private, throw-away Postgres and Redis, from the binaries that are installed."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg
from redis import Redis, RedisError


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.03)
    return result


def _postgres_bin():
    # Debian keeps the server's programs off the PATH.
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = shutil.which("initdb") or (debian and debian[-1])
    if not initdb:
        sys.exit("./test --services needs Postgres's initdb. On Debian or Ubuntu: apt-get install postgresql")
    return Path(initdb).resolve().parent


@contextmanager
def _server(command, folder, answers, stop_with=signal.SIGTERM, **as_user):
    log = Path(folder, "server.log")
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output, **as_user)
    try:
        wait_for(lambda: process.poll() is not None or answers(), command[0])
        if process.poll() is not None:
            sys.exit(f"{command[0]} did not start:\n{log.read_text()}")
        yield
    finally:
        process.send_signal(stop_with)
        process.wait()


@contextmanager
def postgres():
    programs, port, password = _postgres_bin(), free_port(), secrets.token_hex(12)
    url = f"postgres://touchline:{password}@127.0.0.1:{port}"

    def answers():
        try:
            psycopg.connect(f"{url}/postgres").close()
        except psycopg.OperationalError:
            return False
        return True

    with tempfile.TemporaryDirectory(prefix="touchline-postgres-") as folder:
        Path(folder, "password").write_text(password)
        as_user = {}
        if os.geteuid() == 0:  # Postgres refuses to run as root
            nobody = pwd.getpwnam("nobody")
            as_user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (folder, Path(folder, "password")):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        setup = ["-D", "data", "-U", "touchline", "--pwfile=password", "--auth=scram-sha-256", "-E", "UTF8"]
        initdb = [programs / "initdb", *setup, "--no-locale", "--no-sync"]
        subprocess.run(initdb, cwd=folder, check=True, stdout=subprocess.DEVNULL, **as_user)
        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        with _server(command, folder, answers, signal.SIGQUIT, **as_user):
            yield f"{url}/touchline"


@contextmanager
def redis():
    program, port, password = shutil.which("redis-server"), free_port(), secrets.token_hex(12)
    if not program:
        sys.exit("./test --services needs redis-server. On Debian or Ubuntu: apt-get install redis-server")
    url = f"redis://:{password}@127.0.0.1:{port}/0"

    def answers():
        try:
            with Redis.from_url(url) as client:
                return client.ping()
        except RedisError:
            return False

    command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--requirepass", password]
    with tempfile.TemporaryDirectory(prefix="touchline-redis-") as folder, _server(command, folder, answers):
        yield url
