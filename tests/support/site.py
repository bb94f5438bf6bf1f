"""A whole portal in its own processes, started as a user starts it."""

import atexit
import json
import os
import shutil
import signal
import subprocess
import tempfile
import urllib.request
import uuid
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psycopg

from tests.support import portal
from tests.support.cases import ROOT
from tests.support.services import free_port, wait_for

RUN = str(ROOT / "run")
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def processes():
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True, check=True).stdout
    return {int(pid): int(parent) for pid, parent, state in map(str.split, listing.splitlines()) if state[0] != "Z"}


def children(process):
    return [pid for pid, parent in processes().items() if parent == process.pid]


@cache
def _demo():
    site = Site(Path(tempfile.mkdtemp(prefix="touchline-demo-")), from_scratch=True)
    atexit.register(shutil.rmtree, site.home, ignore_errors=True)
    with site.running() as process:
        pass
    assert (process.returncode, "Traceback" in site.output, "WARNING" in site.output) == (0, False, False), site.output
    return site


class Site:
    def __init__(self, home, program=RUN, from_scratch=False):
        self.home, self.program, self.port = home, program, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = portal.environment(TOUCHLINE_HOME=str(home), PORT=str(self.port))
        if self.env["DATABASE_URL"]:
            self.env["DATABASE_URL"] = self._new_database()
        self.untouched = None if from_scratch else dict(self.env)

    def _new_database(self, like=""):
        server, name = self.env["DATABASE_URL"].rpartition("/")[0], f"site_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {like.rpartition('/')[2] or 'template1'}")
        return f"{server}/{name}"

    def _copy_demo(self):
        """Making the demo's month is slow, so a site that nothing has touched starts as a copy of the first."""
        if self.env == self.untouched and not (self.home / "secret-key").exists():
            shutil.copytree(_demo().home, self.home, dirs_exist_ok=True)
            if self.env["DATABASE_URL"]:
                self.env["DATABASE_URL"] = self._new_database(like=_demo().env["DATABASE_URL"])

    def run(self, *arguments, **env):
        return subprocess.run(
            [self.program, *map(str, arguments)], env=self.env | env, capture_output=True, text=True, timeout=120
        )

    @contextmanager
    def running(self, *arguments, simulator=False):
        """The demo, by default with no live feed, so that nothing changes unless a test changes it."""
        if not arguments:
            self._copy_demo()
        arguments = arguments or (() if simulator else ("serve", "--demo", "--no-simulator"))
        log = self.home / "output.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [self.program, *arguments], env=self.env, stdout=output, stderr=output, start_new_session=True
            )
        try:
            wait_for(lambda: process.poll() is not None or "Ctrl-C" in self.output, "the portal", 240)
            assert process.poll() is None, self.output
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            try:
                process.wait(30)
            finally:
                process.kill()

    @property
    def output(self):
        return (self.home / "output.log").read_text()

    def account(self, username):
        accounts = json.loads((self.home / "demo-accounts.json").read_text())
        return next(each for each in accounts if each["username"] == username)

    def api(self, path, username="demo-staff", rows=None):
        headers = {"Authorization": f"Bearer {self.account(username)['token']}", "Content-Type": "application/json"}
        request = urllib.request.Request(f"{self.url}/api/v1/{path}", rows and json.dumps(rows).encode(), headers)
        with DIRECT.open(request, timeout=30) as response:
            return json.load(response)


class EmptySite(Site):
    def __init__(self, home):
        super().__init__(home)
        self.accounts = {}

    def add_user(self, name, role):
        printed = self.run("adduser", name, "--email", f"{name}@example.test", "--role", *role).stdout
        _, password, token = (line.split()[-1] for line in printed.splitlines())
        self.accounts[name] = {"password": password, "token": token}

    def account(self, username):
        return self.accounts[username]

    def wait_for_email(self, to, subject):
        def arrived():
            texts = (file.read_text() for file in self.home.glob("mail/*"))
            return any(f"To: {to}@" in text and subject in text for text in texts)

        wait_for(arrived, f"an email to {to}: {subject}")
