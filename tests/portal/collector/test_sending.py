"""The spool and the senders, against the real portal and against one that misbehaves."""

import json
from datetime import timedelta

import pytest
from django.utils import timezone

from portal.accounts import tokens
from portal.collector import cli, rows, sender
from portal.collector.rows import Row
from portal.collector.spool import OverlapError
from portal.core import clock
from portal.ops.models import Feed
from portal.records.models import Import, Order, Resource
from tests.support import cases, make, portal, sources
from tests.support.collecting import collector, files, point, spooled, write

NOW = rows.milliseconds(make.at("14:00"))
STORED = 200, {"added": 1}


def reading(minute, mw="5", resource="RIDGE", seconds=60):
    at = NOW + minute * rows.MINUTE
    return Row.timed("meter", at, {"resource": resource, "start": rows.iso(at), "mw": mw, "seconds": str(seconds)})


def signal(minute, **cells):
    at = NOW + minute * rows.MINUTE
    return Row.timed("signals", at, {"resource": "RIDGE", "time": rows.iso(at)} | cells)


@pytest.fixture
def site(people, live_server, monkeypatch):
    monkeypatch.setenv("TOUCHLINE_TOKEN", tokens.issue(people.feed.user, make.NOW))
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
    monkeypatch.setattr(cli, "_log", lambda _: None)
    return live_server.url


def collect(*arguments):
    try:
        cli.main(list(map(str, arguments)))
    except SystemExit as ended:
        return ended.code
    return 0


def test_the_newest_rows_go_first_and_a_limit_waits_behind_no_backlog(tmp_path, monkeypatch):
    def busy_with_readings(method, path, query, body):
        posts.append((path.split("/")[-2], [row.get("start") or row["time"] for row in json.loads(body)]))
        return (503, {"detail": "Busy"}, ("Retry-After", "9")) if len(posts) == 2 else STORED

    posts = []
    monkeypatch.setattr(sender, "BATCH", 2)
    with sources.web(busy_with_readings) as server, collector(write(tmp_path, files(), url=server.url())) as made:
        made.spool.add("Plant", [reading(-3), reading(-2), reading(-1), reading(5)])
        made.spool.add("Plant", [signal(-90, state="0"), signal(-1, state="-2")])
        live, other = made.senders
        live.send(NOW)
        assert posts == [("signals", [rows.iso(NOW - rows.MINUTE)])]
        for seconds in (0, 1, 8, 9, 10):
            other.send(NOW + seconds * 1000)
        minutes = [(table, [int(at[14:16]) for at in times]) for table, times in posts[1:]]
        assert minutes == [("meter", [58, 59]), ("signals", [30]), ("meter", [58, 59]), ("meter", [57])]
        assert [row["start"] for row in spooled(made)] == [rows.iso(NOW + 5 * rows.MINUTE)]  # its time is not over


@pytest.mark.parametrize(
    "answer",
    [
        (200, b"<h1>Sign in to the guest network</h1>"),
        (400, b"<h1>Bad Request</h1>"),
        (401, {"detail": "This token is not valid.", "problems": []}),
        (403, {"detail": "This token may not post the meter table.", "problems": []}),
        (302, b"", ("Location", "/elsewhere/")),
        (500, b""),
    ],
)
def test_rows_stay_in_line_unless_the_portal_itself_stores_or_judges_them(tmp_path, answer):
    with sources.web(lambda *_: answer) as server, collector(write(tmp_path, files(), url=server.url())) as made:
        made.spool.add("Plant", [reading(-1)])
        made.senders[1].send(NOW)
        assert (len(spooled(made)), list(made.senders[1].holds), len(server.requests)) == (1, ["meter"], 1)


def test_a_row_that_is_corrected_or_joined_while_it_is_being_sent_is_sent_again(tmp_path):
    with collector(write(tmp_path, files())) as made:
        made.spool.add("Plant", [signal(0, state="-2")])
        in_flight = made.spool.waiting()
        made.spool.add("Other", [signal(0, dec_target_mw="70")])
        made.spool.remove(in_flight)
        assert [(row["state"], row["dec_target_mw"]) for row in spooled(made)] == [("-2", "70")]


def test_a_correction_of_part_of_an_unsent_reading_waits_for_it(tmp_path):
    with collector(write(tmp_path, files())) as made:
        made.spool.add("Plant", [reading(0, seconds=3600), reading(5, resource="VALE")], may_overlap=True)
        with pytest.raises(OverlapError):
            made.spool.add("Plant", [reading(5, "9")], may_overlap=True)
        assert len(spooled(made)) == 2


def test_a_full_spool_drops_its_oldest_readings_and_keeps_the_signals(tmp_path):
    with collector(write(tmp_path, files(), spool_mb=1)) as made:
        made.spool.add("Plant", [signal(-99_999, state="-2")])
        made.spool.add("Plant", [reading(-minute) for minute in range(9000)])
        assert made.spool.is_crowded()
        dropped, kept = made.spool.trim()["Plant"], spooled(made, "meter")
        assert (0 < dropped < 9000, len(kept), len(spooled(made, "signals"))) == (True, 9000 - dropped, 1)
        assert kept[0] == reading(dropped - 8999).cells


@pytest.mark.slow
@pytest.mark.once
def test_a_folder_of_tables_becomes_its_charge_once(tmp_path, site):
    names = "orders", "meter", "tags", "resources"
    each = [files(str(cases.FTC / "reload" / f"{name}.csv"), name, name=name) for name in names]
    path = write(tmp_path, *each, url=site)
    assert collect(path, "--once") == 0
    portal.run_jobs()
    assert portal.stored_report()["total"] == "1666.67"
    imports = Import.objects.count()
    assert (collect(path, "--once"), Import.objects.count(), Order.objects.exists()) == (0, imports, True)
    assert set(Feed.objects.exclude(source="").values_list("source", flat=True)) == set(names)


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize("only", [[], ["RIDGE"]])
def test_refused_rows_are_set_aside_and_reported_and_can_be_sent_again(tmp_path, site, people, monkeypatch, only):
    portal.store(make.resource())
    monkeypatch.setenv("TOUCHLINE_TOKEN", tokens.issue(people.feed.user, make.NOW, resources=only))
    path = write(tmp_path, files(), url=site)
    with collector(path) as made:
        made.spool.add("Plant", [reading(-n, resource=name) for n in range(30) for name in ("RIDGE", "VALE")])
        made.spool.add("Plant", [reading(-40, "junk")])
    assert collect(path, "--once") == 1
    report = Feed.objects.get(source="Plant").report
    assert (report["waiting"], report["set_aside"], len(report["refusals"])) == (0, 31, 2)
    assert all(each in str(report["refusals"]) for each in ("VALE", "junk"))

    portal.store(make.resource("VALE"))
    monkeypatch.setenv("TOUCHLINE_TOKEN", tokens.issue(people.feed.user, make.NOW))
    collect(path, "--retry")
    collect(path, "--once")
    assert Feed.objects.get(source="Plant").report["set_aside"] == 1

    collect(path, "--export")
    (exported,) = tmp_path.glob("sources.spool/meter-*.csv")
    assert exported.read_text().splitlines()[1] == f"RIDGE,{rows.iso(NOW - 40 * rows.MINUTE)},junk,60"
    assert (collect(path, "--once"), Feed.objects.get(source="Plant").report["refusals"]) == (0, [])


@pytest.mark.slow
@pytest.mark.once
def test_check_shows_values_and_mistakes_and_stores_nothing(tmp_path, site, capsys, monkeypatch):
    portal.store(make.resource())
    imports, at = Import.objects.count(), timezone.now() - timedelta(days=1)
    (tmp_path / "a.csv").write_text(f"Time,Output\n{clock.iso(clock.hour_of(at))},1500\n")
    drop = files(options={"resource": "RIDGE", "unit": "kW"})
    assert collect(write(tmp_path, drop, url=site), "--check") == 0
    assert f"RIDGE     {clock.iso(clock.hour_of(at))}  1.500  60" in capsys.readouterr().out

    with sources.web(sources.PiStandIn({"a": [(at, 1)]})) as server:
        points = [point("a", resource="RIGDE"), point("a", "limit", "acks")]
        historian = {"name": "PI", "kind": "pi", "url": f"{server.url()}/piwebapi", "points": points}
        assert collect(write(tmp_path, drop, historian, url=site), "--check") == 1
    said = capsys.readouterr().err
    assert 'source "PI", point 1, resource: the portal has no "RIGDE"' in said
    assert 'source "PI", point 2, column: "RIDGE" has a' in said

    Resource.objects.update(capacity_kw=100_000)
    assert collect(write(tmp_path, files(options={"resource": "RIDGE"}), url=site), "--check") == 1
    said = capsys.readouterr()
    assert 'source "Plant", options.unit: 1,500.000 MW is far beyond the 100 MW of "RIDGE"' in said.err
    assert 'Notice: a.csv: read the column "Output" as MW' in said.out

    lost, empty = files("gone/*.csv", name="Lost"), files("*.xlsx", name="Empty")
    assert collect(write(tmp_path, lost, empty, url=site), "--check") == 1
    said = capsys.readouterr()
    assert 'source "Lost", path: it cannot be read: there is no folder' in said.err
    assert "Notice: no file matches its path yet" in said.out

    monkeypatch.setenv("TOUCHLINE_TOKEN", "tl_wrong")
    assert collect(write(tmp_path, drop, url=site), "--check") == 1
    assert "portal, token_env: it answered 401" in capsys.readouterr().err
    assert (Import.objects.count(), Feed.objects.count(), (tmp_path / "sources.spool").exists()) == (imports, 0, False)
