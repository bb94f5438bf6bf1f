"""One size's databases, and measured processes that use them."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import psycopg
from django.db import connection, transaction
from django.utils import timezone

from benchmarks.sizes import Size
from ftc.charges.jobs import ASSESS
from portal.config import database, program
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records.models import Resource

T = TypeVar("T")
ROOT = Path(__file__).resolve().parent.parent
MIGRATED, SQLITE = "migrated", "sqlite"


@dataclass(frozen=True, slots=True)
class Run:
    seconds: float
    peak_mb: int
    value: Any  # a command's output, or what a function returned


@dataclass(slots=True)
class Site:
    size: Size
    seed: int
    server: str  # Postgres's URL, less a database's name
    folder: Path  # for scratch files
    _made: list[str] = field(default_factory=list)
    _shared: dict[object, Any] = field(default_factory=dict)

    def once(self, make: Callable[["Site"], T]) -> T:
        """For what several rows need, such as the seeded fleet."""
        if make not in self._shared:
            self._shared[make] = make(self)
        found: T = self._shared[make]
        return found

    def new_database(self, like: str = MIGRATED) -> str:
        """A copy of another, which this process then uses."""
        if like == MIGRATED and not self.sql("postgres", f"SELECT 1 FROM pg_database WHERE datname = '{MIGRATED}'"):
            self.sql("postgres", f"CREATE DATABASE {MIGRATED}")
            self.use(MIGRATED)
            database.prepare()
        connection.close()
        self._made.append(name := f"run_{secrets.token_hex(4)}")
        self.sql("postgres", f"CREATE DATABASE {name} TEMPLATE {like}")
        self.use(name)
        return name

    def use(self, name: str) -> None:
        """Point this process's models at that database."""
        connection.close()
        connection.settings_dict["NAME"] = name

    def close(self) -> None:
        connection.close()
        for name in self._made:
            self.sql("postgres", f"DROP DATABASE {name} WITH (FORCE)")

    def sql(self, name: str, statement: str) -> list[tuple[Any, ...]]:
        with psycopg.connect(f"{self.server}/{name}", autocommit=True) as own:
            cursor = own.execute(statement.encode())
            return cursor.fetchall() if cursor.description else []

    def settle(self, name: str) -> None:
        """So that what was just written does not slow down, or mislead the planner in, what is measured next."""
        self.sql(name, "VACUUM ANALYZE")
        self.sql(name, "CHECKPOINT")

    def environment(self, name: str) -> dict[str, str]:
        if name == SQLITE:  # as a first install is, with no Redis either
            return os.environ | {"DATABASE_URL": "", "REDIS_URL": "", "TOUCHLINE_HOME": str(self.folder / SQLITE)}
        return os.environ | {"DATABASE_URL": f"{self.server}/{name}"}

    def process(self, command: Sequence[str | Path], name: str = MIGRATED) -> Run:
        """A whole process, from its start to its exit."""
        figures = self.folder / f"figures-{secrets.token_hex(4)}"
        timed = [sys.executable, "-I", "-S", ROOT / "benchmarks" / "timed.py", figures]
        done = subprocess.run(
            list(map(str, [*timed, *command])), env=self.environment(name), cwd=ROOT, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"{command[0]} failed:\n{done.stderr}")
        seconds, peak_mb = figures.read_text().split()
        return Run(float(seconds), int(peak_mb), done.stdout)

    def command(self, name: str, *arguments: str | Path) -> Run:
        return self.process([*program.COMMAND, *arguments], name)

    def call(self, name: str, function: Callable[..., object], *arguments: object) -> Run:
        """A function's own seconds, and the peak memory of a process that does nothing else."""
        child = [sys.executable, "-m", "benchmarks.child", function.__module__, function.__name__]
        run = self.process([*child, json.dumps(arguments)], name)
        seconds, value = json.loads(run.value)
        return Run(seconds, run.peak_mb, value)

    @contextmanager
    def running(self, name: str, *arguments: str) -> Iterator[subprocess.Popen[bytes]]:
        """One of the portal's commands, in the background."""
        command = [*program.COMMAND, *arguments]
        with subprocess.Popen(command, env=self.environment(name), stdin=subprocess.PIPE, stdout=sys.stderr) as process:
            try:
                yield process
            finally:
                process.kill()

    @contextmanager
    def workers(self, name: str, count: int) -> Iterator[list[subprocess.Popen[bytes]]]:
        """Real workers, once each has done a job. The database must hold a resource, and no job."""
        self.use(name)
        with ExitStack() as stack:
            processes = [stack.enter_context(self.running(name, "worker", "--until-eof")) for _ in range(count)]
            pk, nothing = Resource.objects.earliest("pk").pk, {"spans": [[0, 1]], "tables": []}
            for _ in processes:
                queue.add(ASSESS, {str(pk): nothing}, timezone.now())
            # While the resource is locked, no worker can finish one of these and take another.
            with transaction.atomic():
                Resource.objects.select_for_update(no_key=True).get(pk=pk)
                wait_for(lambda: not Job.objects.filter(kind=ASSESS, attempts=0).exists(), processes)
            wait_for(lambda: not Job.objects.filter(kind=ASSESS).exists(), processes)
            yield processes


def wait_for(
    condition: Callable[[], object], processes: Sequence[subprocess.Popen[bytes]], every: float = 0.05
) -> None:
    deadline = time.monotonic() + 1800
    while not condition():
        if time.monotonic() > deadline or any(process.poll() is not None for process in processes):
            raise RuntimeError("a process stopped, or took over half an hour")
        time.sleep(every)


def peak_mb(process: subprocess.Popen[bytes]) -> int:
    """Of one that is still running."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(kilobytes) // 1024


def idle_seconds() -> float:
    """Of all the machine's cores together, with time spent waiting for the disk."""
    return sum(map(int, Path("/proc/stat").read_text().split()[4:6])) / os.sysconf("SC_CLK_TCK")


def others_cpu_seconds() -> float:
    """Of every process on the machine but this one."""
    user, nice, system, _, _, irq, soft_irq = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + irq + soft_irq) / os.sysconf("SC_CLK_TCK") - time.process_time()


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
