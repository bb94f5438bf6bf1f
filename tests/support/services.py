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


class Server:
    """One that a test can stop, and start again on the same port and files."""

    def __init__(self, url, command, folder, answers, stop_with=signal.SIGTERM, **as_user):
        self.url, self._command, self._folder, self._as_user = url, command, folder, as_user
        self._answers, self._stop_with = answers, stop_with
        self.log, self.process = Path(folder, "server.log"), None

    def start(self):
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                self._command, cwd=self._folder, stdout=output, stderr=output, **self._as_user
            )
        wait_for(lambda: self.process.poll() is not None or self._answers(), self._command[0])
        if self.process.poll() is not None:
            sys.exit(f"{self._command[0]} did not start:\n{self.log.read_text()}")

    def stop(self, how=None):
        if self.process:
            self.process.send_signal(how or self._stop_with)
            self.process.wait()


@contextmanager
def _running(server):
    try:
        server.start()
        yield server
    finally:
        server.stop()


def new_database(url):
    """The URL of an empty database on that server."""
    server, name = url.rpartition("/")[0], f"test_{secrets.token_hex(8)}"
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{server}/{name}"


@contextmanager
def postgres():
    with postgres_server() as server:
        yield server.url


@contextmanager
def redis():
    with redis_server() as server:
        yield server.url


@contextmanager
def postgres_server(fsync=False):
    """`stop` is a crash: there is no checkpoint, and the next start recovers from the log."""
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
        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        command += [] if fsync else ["-F"]
        with _running(Server(f"{url}/touchline", command, folder, answers, signal.SIGQUIT, **as_user)) as server:
            yield server


@contextmanager
def redis_server(certificate=None):
    """With a trustme certificate, it speaks only TLS."""
    program, port, password = shutil.which("redis-server"), free_port(), secrets.token_hex(12)
    if not program:
        sys.exit("./test --services needs redis-server. On Debian or Ubuntu: apt-get install redis-server")
    url = f"{'rediss' if certificate else 'redis'}://:{password}@127.0.0.1:{port}/0"

    def answers():
        try:
            with Redis.from_url(url, **{"ssl_cert_reqs": "none"} if certificate else {}) as client:
                return client.ping()
        except RedisError:
            return False

    command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--requirepass", password]
    with tempfile.TemporaryDirectory(prefix="touchline-redis-") as folder:
        if certificate:
            certificate.private_key_and_cert_chain_pem.write_to_path(Path(folder, "tls.pem"))
            command += ["--port", "0", "--tls-port", str(port), "--tls-auth-clients", "no"]
            command += ["--tls-cert-file", "tls.pem", "--tls-key-file", "tls.pem"]
        with _running(Server(url, command, folder, answers, signal.SIGKILL)) as server:
            yield server
