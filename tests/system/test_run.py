"""./run, as a user runs it."""

import os
import shutil
import signal
import socket
import stat
import subprocess
import sys

import pytest

from tests.support import cases, portal
from tests.support.services import free_port, wait_for
from tests.support.site import DIRECT, Site, children, processes

pytestmark = pytest.mark.slow


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def ridge_total(site):
    listed = site.api("charges/?resource=RIDGE")
    return not listed["updating"] and listed["total"]


def test_the_demo_starts_assesses_stops_and_keeps_its_data(site):
    with site.running() as process:
        assert DIRECT.open(f"{site.url}/healthz").status == 200
        account = site.account("demo-analyst")
        assert site.url in site.output
        assert account["password"] in site.output
        assert stat.S_IMODE((site.home / "demo-accounts.json").stat().st_mode) == 0o600
        assert site.run("load", cases.FTC / "reload").returncode == 0
        assert wait_for(lambda: ridge_total(site), "the worker") == "1666.67"
        before, (worker,) = site.api("charges/"), children(process)
    assert (process.returncode, worker in processes()) == (0, False)
    assert "Traceback" not in site.output

    with site.running():
        assert (site.api("charges/"), site.account("demo-analyst")) == (before, account)


def test_the_demo_has_a_live_simulated_feed_and_stops_cleanly(site):
    with site.running(simulator=True) as process:
        assert wait_for(lambda: not site.api("area/")["stale"], "the simulator")
        assert site.api("area/")["simulated"]
    assert (process.returncode, "Traceback" in site.output, "WARNING" in site.output) == (0, False, False)


def test_a_dead_worker_is_replaced_and_none_outlives_a_killed_portal(site):
    with site.running() as process:
        (first,) = children(process)
        os.kill(first, signal.SIGKILL)
        site.run("load", cases.FTC / "reload")
        assert wait_for(lambda: ridge_total(site), "a new worker") == "1666.67"
        (second,) = children(process)
        process.kill()
    assert wait_for(lambda: second not in processes(), "the worker to end")


def test_a_taken_port_gets_a_clear_message(site):
    with socket.create_server(("127.0.0.1", site.port)):
        done = site.run()
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert f"Port {site.port} is already in use" in done.stderr


@pytest.mark.parametrize("command", ["ftc", "load"])
def test_bad_input_exits_1_with_its_place_and_no_traceback(site, command):
    folder = shutil.copytree(cases.FTC / "reload", site.home / "case")
    with (folder / "meter.csv").open("a") as file:
        file.write("RIDGE,2025-03-09 02:30,60,5\n")
    done = site.run(command, folder)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (1, "", False)
    assert 'meter.csv, row 62, column start: "2025-03-09 02:30" does not exist' in done.stderr


def test_a_load_with_the_broker_down_is_stored_and_assessed_later(site):
    done = site.run("load", cases.FTC / "reload", REDIS_URL=f"redis://127.0.0.1:{free_port()}/0")
    assert (done.returncode, "No worker could be woken" in done.stderr) == (0, True)
    assert site.run("runjobs").stdout == "Jobs done: 2\n"


def test_a_database_that_cannot_be_reached_gets_a_clear_message(site):
    done = site.run("load", cases.FTC / "reload", DATABASE_URL=f"postgres://nobody@127.0.0.1:{free_port()}/none")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "The database cannot be used" in done.stderr


def test_the_offline_command_touches_no_framework_and_no_home(tmp_path):
    command = [sys.executable, "-X", "importtime", *portal.MANAGE[1:], "ftc", cases.FTC / "reload"]
    env = portal.environment(TOUCHLINE_HOME=str(tmp_path / "home"), DATABASE_URL="nonsense")
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    assert "$1,666.67" in done.stdout
    assert not any(name in done.stderr for name in ("django", "celery"))
    assert not (tmp_path / "home").exists()
