"""A portal in real processes that can be killed. It is watched only from outside: over HTTP, and in its database."""

import os
import re
import signal
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import psycopg
import requests

from tests.faults import workload
from tests.support import services
from tests.support.installation import MANAGE, Installation
from tests.support.services import wait_for

PATIENCE = 120  # seconds. Only a failing test waits for as long


class Stack(Installation):
    """On the embedded default, unless it is given servers."""

    def __init__(self, home, postgres=None, redis=None):
        super().__init__(home, services.new_database(postgres.url) if postgres else "", redis.url if redis else "")
        self.postgres, self.redis, self.processes = postgres, redis, {}
        self.env["PORT"] = str(services.free_port())
        self.url = f"http://127.0.0.1:{self.env['PORT']}"
        self.passwords, self.tokens = {}, {}
        for line in self.call("tests.faults.accounts.add").splitlines():
            role, self.passwords[role], self.tokens[role] = line.split()

    # Processes

    def start(self, name):
        """A name is a command, and then any digits."""
        command = name.rstrip("0123456789")
        with (self.home / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [*MANAGE, command, *(["--until-eof"] if command != "serve" else [])],
                env=self.env | {"PGAPPNAME": name},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )

    def kill(self, name):
        process = self.processes.pop(name)
        process.kill()
        process.communicate()

    def wait_for_web(self):
        wait_for(lambda: self.status("GET", "/healthz") == 200, "the web process", PATIENCE)

    def close(self):
        for name in list(self.processes):
            self.kill(name)

    @property
    def workers(self):
        return [name for name in self.processes if name.startswith("worker")]

    @contextmanager
    def paused(self, *names):
        """Stopped between jobs and outside any transaction, so that they hold nothing up."""

        def stopped(name):
            os.kill(pid := self.processes[name].pid, signal.SIGSTOP)
            os.waitpid(pid, os.WUNTRACED)
            if self.sql("SELECT 1 FROM pg_stat_activity WHERE application_name = %s AND state <> 'idle'", name):
                return os.kill(pid, signal.SIGCONT)
            return True

        try:
            for name in names:
                wait_for(lambda name=name: stopped(name), f"{name} to be idle", PATIENCE)
            yield
        finally:
            for name in self.processes.keys() & names:
                self.processes[name].send_signal(signal.SIGCONT)

    # The database

    def connect(self):
        if self.postgres:
            return psycopg.connect(self.env["DATABASE_URL"], autocommit=True, application_name="test")
        return sqlite3.connect(self.home / "touchline.sqlite3", timeout=PATIENCE, isolation_level=None)

    def sql(self, statement, *values):
        with closing(self.connect()) as connection:
            cursor = connection.execute(statement if self.postgres else statement.replace("%s", "?"), values)
            return cursor.fetchall() if cursor.description else []

    @contextmanager
    def holding(self, statement, *values):
        """The locks that the statement takes."""
        with closing(self.connect()) as connection:
            connection.execute("BEGIN")
            connection.execute(statement, values)
            yield

    def barring(self, table):
        """Whoever writes to the table waits there, with all their earlier writes not yet committed."""
        return self.holding(f"LOCK TABLE {table} IN SHARE MODE")

    def blocked(self, command):
        """The names of that command's processes, once for each connection that is waiting for a lock."""
        waiting = "SELECT application_name FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
        return sorted(name for (name,) in self.sql(waiting) if name.startswith(command))

    def wait_until_blocked(self, command, count=1):
        def enough():
            return len(names := self.blocked(command)) >= count and names

        return wait_for(enough, f"{count} of {command} to be blocked", PATIENCE)

    def uncommitted(self, table):
        """The names of the processes that have written to the table in a transaction that is still open."""
        rows = self.sql(
            "SELECT application_name FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE granted "
            "AND relation = %s::regclass AND mode = 'RowExclusiveLock' AND backend_xid IS NOT NULL",
            table,
        )
        return [name for (name,) in rows]

    def jobs(self):
        """How many are owed now or will be tried again. Some wait for the hour to end."""
        soon = datetime.now(UTC) + timedelta(minutes=1)
        soon = soon if self.postgres else f"{soon:%Y-%m-%d %H:%M:%S}"
        return self.sql("SELECT count(*) FROM jobs_job WHERE attempts > 0 OR due_at < %s", soon)[0][0]

    def settle(self, but=0):
        wait_for(lambda: self.jobs() <= but, "the workers to finish", PATIENCE)

    # HTTP

    def request(self, method, path, role="staff", **more):
        with session() as client:
            headers = {"Authorization": f"Bearer {self.tokens[role]}"}
            return client.request(method, self.url + path, headers=headers, timeout=PATIENCE, **more)

    def status(self, *arguments, **more):
        """None if there was no answer."""
        with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            return self.request(*arguments, **more).status_code

    def offer(self, table, rows):
        return self.status("POST", f"/api/v1/ingest/{table}/", "feed", json=rows)

    def post(self, posts):
        """Each must be acknowledged at the first try."""
        for table, rows in posts:
            response = self.request("POST", f"/api/v1/ingest/{table}/", "feed", json=rows)
            assert response.status_code == 200, response.text

    def get(self, path, **query):
        response = self.request("GET", f"/api/v1/{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def listed(self, path, **query):
        pages = [self.get(path, **query)]
        while pages[-1]["next"]:
            pages.append(self.get(path, **query, page=len(pages) + 1))
        return [row for page in pages for row in page["results"]]

    # What must hold after every fault

    def readings(self, plant):
        rows = self.listed("readings/", resource=plant.name, day=workload.DAY)
        return [(datetime.fromisoformat(row["start"]), Decimal(str(row["mw"]))) for row in rows]

    def charges(self, plant):
        """Each FTC charge with its every minute, and each deviation charge with its every hour, less what is named."""
        ftc = [self.get(f"charges/{each['id']}/") for each in self.listed("charges/", resource=plant.name)]
        settled = [self.get(f"settlements/{each['id']}/") for each in self.listed("settlements/", subject=plant.name)]
        kept = [
            *({key: each[key] for key in ("start", "stop", "charge", "intervals", "minutes")} for each in ftc),
            *({key: each[key] for key in ("start", "stop", "amount", "rows")} for each in settled),
        ]
        tag = plant.tags[0]["tag_id"]
        return sorted(repr(each).replace(tag, "TAG").replace(plant.name, "PLANT") for each in kept)

    def undisturbed(self, seed=0):
        self.post([("prices", workload.PRICES), *(plant := workload.Plant(f"CALM-{seed}", seed)).posts()])
        self.settle()
        charges = self.charges(plant)
        amounts = [Decimal(re.search(r"'(charge|amount)': '([\d.]+)'", each)[2]) for each in charges]
        assert len(amounts) == len(workload.LIMITS) + 1, charges
        assert all(amounts), charges
        return charges

    def check(self, plant, expected):
        sent = [(datetime.fromisoformat(row["start"]), Decimal(str(row["mw"]))) for row in plant.meter]
        assert self.readings(plant) == sent, f"{plant.name} has lost readings"
        assert self.charges(plant) == expected, f"{plant.name}'s charges are not an undisturbed run's"
        made = "SELECT count(*) FROM charges_charge c JOIN records_resource r ON r.id = c.resource_id WHERE r.name = %s"
        assert self.sql(made, plant.name) == [(len(workload.LIMITS),)], f"{plant.name} has a charge too many"

    def check_nothing_is_doubled(self):
        for table in ("charges_version", "settlement_version"):
            repeats = self.sql(
                f"SELECT a.id FROM {table} a JOIN {table} b "
                "ON a.charge_id = b.charge_id AND a.number + 1 = b.number AND a.digest = b.digest"
            )
            assert not repeats, f"{table} repeats a result"
        assert not self.sql("SELECT id FROM records_correction"), "a resend was taken for a correction"


def session():
    made = requests.Session()
    made.trust_env = False  # no proxy
    return made


@contextmanager
def on_services(home):
    """A web process and two workers, on a Postgres and a Redis of their own."""
    with ExitStack() as stack:
        servers = (
            stack.enter_context(each) for each in (services.postgres_server(fsync=True), services.redis_server())
        )
        portal = stack.enter_context(closing(Stack(home, *servers)))
        for name in ("web", "worker1", "worker2"):
            portal.start(name)
        portal.wait_for_web()
        yield portal
