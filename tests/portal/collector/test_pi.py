"""PI Web API, against a stand-in that follows AVEVA's reference. No real PI server has been tried."""

from datetime import timedelta
from itertools import pairwise

import pytest
from django.utils import timezone

from portal.collector import https, rows
from portal.collector.sources import pi
from portal.core import clock
from tests.support import sources, tls
from tests.support.collecting import collector, point, read_once, spooled, write

MW, STATE = r"\\PI\RIDGE.NetKW", r"\\AF\Plants\Ridge|State"
POINTS = [point(MW, scale=0.001), point(STATE, "state", "signals", words={"Limit": -2})]
LIMIT = {"Name": "Limit", "Value": 1, "IsSystem": False}


@pytest.fixture
def start():
    return clock.hour_of(timezone.now()) - timedelta(hours=2)


@pytest.fixture
def historian(start):
    kw = [(start + timedelta(seconds=30 * n), 1000 * n) for n in range(10)]
    kw += [(start + clock.MINUTE * minute, value) for minute, value in ((5, "I/O Timeout"), (7, 50_000), (9, "Bad"))]
    return sources.PiStandIn({MW: kw, STATE: [(start - timedelta(days=9), 0), (start + timedelta(seconds=61), LIMIT)]})


def source(url, **more):
    return {"kind": "pi", "url": f"{url}/piwebapi", "points": POINTS, "seconds": 60, "backfill_hours": 4} | more


def test_history_is_read_in_pages_with_bad_values_as_gaps(tmp_path, historian, start, authority, monkeypatch):
    monkeypatch.setattr(pi, "PAGE", 4)
    monkeypatch.setenv("PI_PASSWORD", "hunter2")
    with tls.serving(sources.Web(historian), authority) as server:
        login = {"username": "reader", "password_env": "PI_PASSWORD", "ca_file": authority.path}
        found, report = read_once(write(tmp_path, source(server.url("https"), **login)))
    assert [float(row["mw"]) for row in found if "mw" in row] == [0.5, 2.5, 4.5, 6.5, 8.5, 50, 50]
    assert next(row["time"] for row in found if row.get("state") == "-2") == clock.iso(start + timedelta(seconds=61))
    assert [gap["start"] for gap in report["gaps"]] == [clock.iso(start + 5 * clock.MINUTE)]
    assert report["faults"] == [f"{MW} (meter RIDGE mw): its value is Bad"]
    assert {(method, headers["Authorization"][:5]) for method, _, headers in server.requests} == {("GET", "Basic")}


def test_the_newest_rows_come_first_and_windows_give_each_row_once(tmp_path, historian, start):
    with sources.web(historian) as server, collector(write(tmp_path, source(server.url()))) as made:
        session = https.session(server.url(), None)
        its, first = pi.Historian(made.plan.sources[0], made.outlets[0], session), rows.milliseconds(start)
        edges = [first + each for each in (0, 500, 60_000, 61_000, 61_400, 200_123, 600_000)]
        pieces = [row for pair in pairwise(edges) for row in its.rows(*pair)]
        assert sorted(map(repr, pieces)) == sorted(map(repr, its.rows(edges[0], edges[-1])))

        now = first + 2 * rows.HOUR + 5000
        assert pi.poll(its, now) == [(first - 2 * rows.HOUR, first + 2 * rows.HOUR - pi.NEWEST)]
        assert len(spooled(made)) == 12
        # After a restart, it owes both the rest of that and the time that it was away.
        assert len(pi.poll(pi.Historian(its.source, its.outlet, session), now + rows.HOUR)) == 2


def test_an_unknown_point_is_named_and_the_others_are_read(tmp_path, historian):
    with sources.web(historian) as server:
        found, report = read_once(write(tmp_path, source(server.url(), points=[point("typo"), POINTS[1]])))
    assert (bool(found), "typo (meter RIDGE mw): the historian does not know" in report["faults"][0]) == (1, 1)


def test_an_answer_that_breaks_off_is_read_again_and_gives_no_flat_line(tmp_path, historian):
    def broken(*request):
        status, body = historian(*request)
        return status, body | ({"Items": [*body["Items"][:1], {"Errors": ["lost"]}]} if "Items" in body else {})

    with sources.web(broken) as server:
        found, report = read_once(path := write(tmp_path, source(server.url())))
        assert (found, "broke off" in report["faults"][0]) == ([], True)
        server.answer = historian
        assert len([row for row in read_once(path)[0] if "mw" in row]) == 7
