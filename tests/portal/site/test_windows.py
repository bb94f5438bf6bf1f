"""The offline commands need nothing that Windows lacks. These tests take those things away from this system."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from portal.files import folder
from portal.site import cli
from tests.support import collecting, downloads, sources
from tests.support.cases import ROOT

CASES = ROOT / "tests" / "cases"
NAME = "Łódź风"
WITHOUT_POSIX = """
import os, signal, sys, time
import numpy  # which calls uname when it finds itself on Linux

for name in "fcntl pwd grp resource termios tty pty syslog".split():
    sys.modules[name] = None
for name in '''fork forkpty killpg setsid setpgid getpgid getuid geteuid getgid getegid chown fchown fchmod mkfifo nice
        uname sysconf statvfs getloadavg sched_getaffinity pread pwrite wait wait3 wait4 O_NONBLOCK O_NOFOLLOW
        O_DIRECTORY O_CLOEXEC'''.split():
    vars(os).pop(name, None)
on_windows = {"SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGSEGV", "SIGTERM", "SIG_DFL", "SIG_IGN"}
for name in {name for name in vars(signal) if name.startswith("SIG")} - on_windows:
    delattr(signal, name)
del signal.alarm, signal.setitimer, signal.pause, signal.pthread_kill, signal.pthread_sigmask, time.tzset

from portal.site.cli import main

main()
"""


def run(*arguments):
    """Run a command into a pipe with Windows's usual code page, and with no zone files but Python's own."""
    env = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONTZPATH": ""}
    command = [sys.executable, "-c", WITHOUT_POSIX, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("command", cli.OFFLINE)
def test_each_offline_command_runs(command, tmp_path, monkeypatch):
    if command == "collect":
        monkeypatch.setenv("TOUCHLINE_TOKEN", "tl_unused")
        with sources.web(lambda *_: (200, {"added": 1})) as portal:
            path = collecting.write(tmp_path, collecting.files(str(CASES / "ftc/reload/meter.csv")), url=portal.url())
            done = run(command, path, "--once")
        assert (done.returncode, "/api/v1/ingest/meter/" in str(portal.requests)) == (0, True), done.stderr
        return
    if command == "verify":
        path = downloads.write(tmp_path / "a.zip", downloads.bundle(folder.read(CASES / "ftc" / "reload").dataset))
    elif command == "convert":
        path = CASES / "intertie" / "import" / "prices.csv"
    else:
        path = min((CASES / command).iterdir())
    done = run(command, path)
    assert done.returncode == 0, done.stderr
    assert done.stdout


def test_a_name_beyond_the_code_page_is_printed_in_results_and_in_errors(tmp_path):
    case = shutil.copytree(CASES / "ftc" / "reload", tmp_path / "case")
    (resource,) = folder.read(case).dataset.resources
    for path in case.glob("*.csv"):
        path.write_text(path.read_text().replace(resource, NAME), encoding="utf-8")
    assert NAME in run("ftc", case).stdout
    assert NAME in run("ftc", tmp_path / NAME).stderr


def test_the_portal_says_that_it_does_not_run_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["run", "serve"])
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="On Windows, these commands work: ftc, "):  # noqa: PT012
        patch.setattr(sys, "platform", "win32")
        cli.main()


def test_no_date_format_is_one_that_windows_refuses():
    sources = [path for name in ("portal", "ftc", "windstate") for path in (ROOT / name).rglob("*.py")]
    found = [
        f"{path.relative_to(ROOT)}: {line.strip()}"
        for path in [*sources, *(ROOT / "templates").rglob("*.*")]
        for line in path.read_text(encoding="utf-8").splitlines()
        if re.search("%-[a-zA-Z]", line) and not re.search("tickformat|hoverformat", line)  # Plotly reads those
    ]
    assert found == []
