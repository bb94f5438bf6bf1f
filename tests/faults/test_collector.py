"""The collector as a process: killed, with its source killed, and with the portal killed."""

import os
import signal
import sqlite3
import subprocess
from contextlib import ExitStack, closing
from datetime import timedelta

import pytest
from django.utils import timezone

from portal.accounts import tokens
from portal.collector import rows
from portal.core import clock
from portal.ops.models import Feed
from portal.records import queries
from portal.records.models import Correction, Resource
from portal.site.management.commands import serve
from tests.support import make, portal, sources
from tests.support.collecting import files, point, write
from tests.support.services import Server, free_port, wait_for
from tests.support.site import Site, children, processes

pytestmark = [pytest.mark.slow, pytest.mark.once]


def stored(name):
    """Return the kW of each of a resource's readings, by its epoch second."""
    now = timezone.now()
    found = queries.readings(Resource.objects.get(name=name), now - timedelta(days=9), now + timedelta(hours=1), "bpa")
    return {start: kw for start, _, kw in found.rows()}


def test_nothing_that_was_taken_is_lost_or_doubled_whichever_process_is_killed(transactional_db, people, tmp_path):
    def waiting(stream):
        with closing(sqlite3.connect(tmp_path / "sources.spool/spool.sqlite3", timeout=60)) as spool:
            query = "SELECT start / 1000, json_extract(cells, '$.mw') FROM rows WHERE stream = ?"
            return {start: round(float(mw) * 1000) for start, mw in spool.execute(query, [stream])}

    def until(condition, what):
        return wait_for(condition, what, 300)

    if not sources.MOSQUITTO:
        pytest.skip("mosquitto is not installed.")
    portal.store(make.resource(), make.resource("VALE"))
    port, first = free_port(), clock.down(timezone.now()) - 5000
    history = {(first + n) * 60: n for n in range(3500)}
    env = portal.environment(PORT=str(port), TOUCHLINE_TOKEN=tokens.issue(people.feed.user, make.NOW))
    with ExitStack() as ending:
        broker = ending.enter_context(sources.mosquitto(tmp_path))
        live = {"kind": "mqtt", "url": broker.url, "seconds": 1, "hold_seconds": 3600, "points": [point("mw")]}
        path = write(tmp_path, live, files(name="Drop", options={"unit": "kW"}), url=f"http://127.0.0.1:{port}")
        web = Server("", [*portal.MANAGE, "web"], tmp_path, lambda: sources.listens(port), signal.SIGKILL, env=env)
        collector = Server("", [*portal.MANAGE, "collect", path], tmp_path, lambda: True, signal.SIGKILL, env=env)
        for each in (web, collector):
            each.start()
            ending.callback(each.stop)
        sources.publish(broker, {"mw": "1"})
        until(lambda: stored("RIDGE"), "a stored reading")

        web.stop()
        sources.publish(broker, {"mw": "2"})
        lines = [f"VALE,{clock.iso(clock.at_second(second))},{kw},60\n" for second, kw in history.items()]
        (tmp_path / "vale.tmp").write_text("".join(["resource,start,mw,seconds\n", *lines]))
        (tmp_path / "vale.tmp").rename(tmp_path / "vale.csv")
        until(lambda: 2000 in waiting("RIDGE").values() and waiting("VALE"), "a backlog")
        collector.stop()
        broker.stop()
        taken, lost = waiting("RIDGE"), rows.now() // 1000

        web.start()
        collector.start()
        until(lambda: stored("VALE"), "the backlog to begin")
        collector.stop()  # most likely with a post on its way
        collector.start()
        back = rows.now() // 1000
        broker.start()
        sources.publish(broker, {"mw": "3"})
        until(lambda: 3000 in stored("RIDGE").values() and len(stored("VALE")) == len(history), "all of it")
        until(lambda: taken.items() <= stored("RIDGE").items(), "the oldest rows")
        until(lambda: any(each.report["gaps"] for each in Feed.objects.filter(source="Plant")), "the gap's report")

        second = subprocess.run([*portal.MANAGE, "collect", path], env=env, capture_output=True, text=True)
        assert (second.returncode, "Another collector is using" in second.stderr) == (1, True)
        collector.stop(signal.SIGTERM)
    assert (collector.process.returncode, stored("VALE"), Correction.objects.count()) == (0, history, 0)
    assert not [start for start in stored("RIDGE") if lost <= start < back]
    assert "Traceback" not in collector.log.read_text()


def test_serve_keeps_a_collector_running_on_the_file_in_its_home(tmp_path):
    def collectors():
        commands = {pid: subprocess.getoutput(f"ps -ww -o args= -p {pid}") for pid in children(served)}
        return [pid for pid, command in commands.items() if " collect " in command]

    site = Site(tmp_path, from_scratch=True)
    site.env["TOUCHLINE_TOKEN"] = "tl_unused"
    write(tmp_path, {"kind": "typo"}, url=site.url)
    with site.running("serve") as served:
        wait_for(lambda: "kind: must be one of" in site.output, "the mistake", 300)
        for name in ("First", "Second"):
            write(tmp_path, files(name=name), url=site.url)
            wait_for(lambda name=name: f"Collecting from {name}" in site.output, "the edit to take effect", 300)
        (pid,) = collectors()
        os.kill(served.pid, signal.SIGKILL)
        wait_for(lambda: pid not in processes(), "the collector to end with the portal", 300)


def test_the_demo_starts_no_collector(settings, tmp_path, monkeypatch):
    settings.HOME = write(tmp_path, files()).parent
    monkeypatch.setattr(serve.supervisor, "kept_running", lambda name, *_, **__: name)
    assert (serve._collector([]), serve._collector(["demo-feed"]) == "collector") == ("collector", False)
