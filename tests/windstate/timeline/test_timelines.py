import csv
import io
import uuid
from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ftc.report import periods
from ftc.report.queries import report
from portal.core import clock, facts
from portal.notes import operations as notes
from portal.notify.callouts.models import Alert
from portal.records import operations, reports, transfers
from portal.records.models import Resource
from tests.support import make, wind
from tests.windstate.advisor.reading import words
from windstate.timeline import replay_file

PUBLIC = ("State", "Order", "ACK", "Level", "Cost")


def timeline(person, **query):
    return person.client.get("/advisor/timeline/", query).context["timeline"]


def shift(person, **query):
    return person.client.get("/advisor/shift/", query).context["shift"]


def listed(person, **query):
    rows = person.client.get("/advisor/timelines/", query).context["rows"]
    return [(incident.title, len(incident.orders), total.text) for incident, total in rows]


def lines(entries, *kinds):
    return [(clock.wall(each.at, "%H:%M:%S"), each.text) for each in entries if each.kind in (kinds or PUBLIC)]


def finish(area):
    area.post(meter=make.readings(("13:30", "14:00", 118)), now="14:00:01")
    area.at("14:02")


def note(person, at, text, plant="RIDGE"):
    return notes.write(person.user, person.user.customer_id, plant, make.at(at), text, make.at(at), uuid.uuid4())


def alert(person, text, at, **more):
    about = {"customer": person.user.customer, "resource": Resource.objects.get(name="RIDGE"), "cause": "deviation"}
    return Alert.objects.create(**about, key=text, text=text, raised_at=make.at(at), **more)


def send(area, time, name="RIDGE", **points):
    area.post(signals=[facts.Signal(name, make.at(time), **points)], now=time)


def test_a_wind_event_runs_from_its_state_to_its_cost(people, limited):
    finish(limited)
    found = timeline(people.owner)
    assert lines(found.entries) == [
        ("13:05:30", "Limit Level 1"),
        ("13:05:31", "Limited to 120 MW from 13:05 PDT"),
        ("13:05:42", "Level 1 ACK after 12 s"),
        ("13:20:00", "Reached late"),
        ("13:30:00", "$333.33 for 13:15–13:30 PDT"),  # 10 MW for four minutes, at $500 a MWh
        ("14:00:00", "Normal"),
        ("14:00:00", "The order ended"),
    ]
    assert (found.total.text, found.total.remark, found.missed) == ("$333.33", "", 1)
    assert listed(people.owner) == [("Limit Level 1", 1, "$333.33")]
    (reported,) = report(people.owner.user, periods.Period.named("2025-06", limited.now), limited.now).events
    (level,) = (each for each in found.entries if each.kind == "Level")
    assert (
        level.detail == f"It took {reported.responses[0].minutes} minutes to comply." == "It took 14 minutes to comply."
    )

    limited.at("16:30")
    for table, stream in (("acks", found.plants[0].plant.pk), ("reserves", False)):
        reports.tables()[table].pack(stream, make.at("13:00"))
    assert lines(timeline(people.owner, at="2025-06-10 13:40").entries) == lines(found.entries)
    assert [(clock.wall(a, "%H"), clock.wall(b, "%H")) for a, b in shift(people.owner).unknown] == [
        ("04", "13"),
        ("14", "16"),
    ]


def test_what_is_not_known_never_reads_as_nothing(people, limited):
    finish(limited)
    found = timeline(people.outsider)
    assert lines(found.entries, "ACK", "Level") == [
        ("14:00:00", "No ACK came"),
        ("14:00:00", "Not known: readings are missing"),
    ]
    assert (found.total.text, found.missed, listed(people.outsider)) == (
        "Not known",
        0,
        [("Limit Level 1", 1, "Not known")],
    )
    both = timeline(people.staff)
    assert (both.total.text, both.total.remark) == ("$333.33", "Readings are missing for 44 minutes.")
    assert "$0.00" not in people.outsider.client.get("/advisor/shift/").text

    operations.store(make.dataset(make.order("PHONED", "12:00", ("12:10", "12:30", 50))), "a test", limited.now)
    waiting = timeline(people.owner, at="2025-06-10 12:15")
    assert (waiting.total.text, waiting.is_behind) == ("Not known", True)
    assert lines(waiting.entries, "Level") == [("12:30:00", "Not known yet")]


def test_an_ack_that_drops_stands_until_it_comes_again(people, limited):
    limited.ack("13:32", level1=False)
    assert lines(shift(people.owner).standing) == [
        ("13:05:31", "Limited to 120 MW from 13:05 PDT"),
        ("13:32:00", "Level 1 ACK dropped"),
    ]
    limited.ack("13:33:05", level1=True)
    assert lines(shift(people.owner).standing, "ACK") == []
    finish(limited)
    limited.ack("14:02", level1=False)  # the Limit is over
    assert [text for _, text in lines(timeline(people.owner).entries, "ACK")] == [
        "Level 1 ACK after 12 s",
        "Level 1 ACK dropped",
        "Level 1 ACK came again",
    ]


def test_alerts_seen_and_notes_reach_only_the_customers_people(people, limited):
    seen = alert(people.owner, "SECRET alert", "13:06", seen_at=make.at("13:07:30"), seen_by=people.teammate.user)
    alert(people.owner, "A drill", "13:06", is_drill=True)
    note(people.teammate, "13:08", "SECRET <b>call</b>")
    notes.withdraw(people.owner.user, note(people.owner, "13:09", "A mistake"), limited.now)
    note(people.outsider, "13:08", "Vale's own", plant="")
    found = lines(timeline(people.owner).entries, "Alert", "Seen", "Note")
    assert {
        ("13:06:00", seen.text),
        ("13:07:30", "By teammate after 1 min 30 s"),
        ("13:08:00", "SECRET <b>call</b>"),
    } <= set(found)
    assert not {"A drill", "A mistake", "Vale's own"} & {text for _, text in found}
    for path in ("/advisor/timeline/", "/advisor/shift/"):
        assert "SECRET &lt;b&gt;call" in people.owner.client.get(path).text
        for other in (people.staff, people.outsider, people.feed):
            assert not any(secret in other.client.get(path).text for secret in ("SECRET", "teammate"))

    transfers.transfer("RIDGE", people.outsider.user.customer, date(2025, 6, 10), "a test", "Sold", limited.now)
    limited.at("13:32")
    buyers = people.outsider.client.get("/advisor/timeline/?plant=RIDGE").text
    assert ("Limited to 120 MW" in buyers, "SECRET" in buyers) == (True, False)
    assert "Limited to 120 MW" not in people.owner.client.get("/advisor/timeline/").text


def test_an_orders_alert_is_on_its_own_timeline_and_stands_until_it_is_seen(people, limited):
    def of_orders(entries):
        return [(each.text[:13], each.flag) for each in entries if each.kind == "Alert" and "Limited" in each.text]

    Alert.objects.update(seen_at=limited.now, seen_by=people.teammate.user)
    limited.post(make.order("LATER", "13:30", ("18:00", "19:00", 60)))
    assert of_orders(timeline(people.owner).entries) == [("Limited to 12", "")]
    assert of_orders(shift(people.owner).standing) == [("Limited to 60", "Not seen yet")]
    assert of_orders(shift(people.owner, stop="2025-06-10 13:20").standing) == [("Limited to 12", "Not seen yet")]


def test_another_order_is_an_event_of_its_own_and_is_read_whole(people, limited):
    chain = [
        make.order(f"C{day}", f"2025-06-0{day} 09:00", (f"2025-06-0{day} 10:00", f"2025-06-0{day + 1} 10:00", 200))
        for day in range(1, 5)
    ]
    limited.post(*chain, make.order("PHONED", "13:00", ("13:10", "13:25", 50), resource="VALE", channel="phone"))
    limited.at("13:33")
    assert [each[:2] for each in listed(people.staff)] == [
        ("Limit at VALE", 2),
        ("Limit Level 1", 1),
        ("Limit at RIDGE", 4),
    ]
    whole = timeline(people.owner, at="2025-06-03 12:00", plant="RIDGE").incident
    assert (whole.start, whole.stop) == (make.at("2025-06-01 10:00"), make.at("2025-06-05 10:00"))
    assert timeline(people.owner, at="2025-06-08 12:00").incident == whole
    assert timeline(people.owner, at="2025-05-30 12:00") is None
    assert ("13:05:30", "Limit Level 1") in lines(timeline(people.outsider, plant="VALE").entries, "State")


def test_shifts_share_a_cost_out_by_interval_and_say_what_stood_at_their_end(people, limited):
    limited.post(make.order("LATER", "13:10", ("18:00", "19:00", 60)))
    finish(limited)
    first = shift(people.owner, start="2025-06-10 06:00", stop="2025-06-10 13:15")
    second = shift(people.owner, start="2025-06-10 13:15")
    assert (first.total.text, second.total.text) == ("$0.00", "$333.33")
    assert [text for _, text in lines(first.standing)] == [
        "Limited to 120 MW from 13:05 PDT",
        "Limited to 60 MW from 18:00 PDT",
        "No reading at the level yet",
    ]
    assert lines(second.standing) == [("13:10:00", "Limited to 60 MW from 18:00 PDT")]
    assert "The wind state: Not known" in words(people.owner.client.get("/advisor/shift/").text)


@pytest.mark.parametrize(("day", "hours"), [("2025-03-09", 11), ("2024-11-03", 13)])
def test_a_night_shift_keeps_to_the_wall_clock_when_the_clocks_change(people, area, day, hours):
    page = people.owner.client.get("/advisor/shift/", {"start": f"{day} 06:00", "stop": f"{day} 18:00"})
    start, stop = page.context["before"]
    assert (clock.wall(start, "%H:%M"), (stop - start).total_seconds() / 3600) == ("18:00", hours)
    assert shift(people.owner, start=clock.iso(start), stop=clock.iso(stop)).unknown == [(start, stop)]


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("shift/?start=2025-06-01 00:00", "at most 72 hours"),
        ("shift/?start=2025-06-10 09:00&stop=2025-06-10 08:00", "must end after it starts"),
        ("shift/?start=2025-06-11 09:00", "has not come yet"),
        ("shift/?stop=2025-06-12 09:00", "has not begun"),
        ("timeline/?at=2024-11-03 01:30", "came twice"),
        ("timelines/?first=2024-01-01&last=2025-01-01", "at most 92 days"),
        ("replay.csv?at=2025-06-11 09:00", "has not come yet"),
    ],
)
def test_a_span_that_cannot_be_shown_is_refused_with_its_cause(people, area, path, cause):
    response = people.owner.client.get(f"/advisor/{path}")
    assert (response.status_code, cause in response.text) == (400, True)


def test_an_own_copy_has_timelines_from_signals_alone(own, area):
    area.post(meter=make.readings(("11:00", "12:00", 130)))
    send(area, "13:10:00", state=-1)
    send(area, "13:10:04", "VALE", state=-1)
    send(area, "13:21:10", state=-2, dec_target_kw=115_000)
    send(area, "13:40:00", dec_target_kw=114_000)
    area.post(meter=make.readings(("13:00", "13:25", 130), ("13:25", "14:00", 110)), now="14:00:10")
    send(area, "14:30:00", state=-2, dec_target_kw=114_000)
    area.at("14:32")
    assert [each[:2] for each in listed(own.owner)] == [("Limit Level 1", 1), ("Limit Level 1", 2)]
    found = timeline(own.owner, at="2025-06-10 13:30")
    assert lines(found.entries) == [
        ("13:10:00", "Limit Warning"),
        ("13:21:10", "Limit Level 1"),
        ("13:21:10", "Limited to 115 MW from 13:21 PDT"),
        ("13:21:10", "Not known"),  # its ACKs are not collected
        ("13:25:00", "Reached in time"),
        ("13:40:00", "Limited to 114 MW from 13:40 PDT"),
        ("14:00:00", "The hour ended"),
        ("14:00:00", "The last order ended"),
    ]
    assert found.total.text == "$0.00"
    assert timeline(own.admin, at="2025-06-10 13:30").entries[0].plant == "RIDGE, VALE"


def test_a_limit_with_no_target_and_an_estimate_say_so(own, area):
    area.feed(("12:05", "12:06:30", -95))
    send(area, "13:21:10", state=-2)
    send(area, "13:30:00", state=0)
    assert listed(own.owner) == [("Limit Level 1", 0, "Not known"), ("Estimate: Limit Level 1", 0, "No order")]
    assert lines(timeline(own.owner).entries, "Order") == [("13:21:10", "A Limit with no target")]
    assert lines(timeline(own.owner, at="2025-06-10 12:30").entries, "ACK") == []


def test_a_timelines_queries_do_not_grow_with_its_plants(people, area):
    def count(hour):
        area.feed((f"{hour}:05", f"{hour}:05:30", -95))
        area.at(f"{hour + 1}:02")
        with CaptureQueriesContext(connection) as queries:
            found = timeline(people.staff)
        return len(found.plants), len(queries)

    few = count(13)
    area.post(*(each for name in "ABCD" for each in (wind.resource(name), wind.schedule(name))))
    assert (few[0], count(14)) == (2, (6, few[1]))


def test_a_replays_file_has_what_its_page_shows(people, limited, monkeypatch):
    limited.post(replace(wind.resource("=SUM(A1)"), customer="Vale Power"))
    response = people.owner.client.get("/advisor/replay.csv?at=2025-06-10T13:20")
    assert 'filename="replay-2025-06-10-1300-pdt.csv"' in response["Content-Disposition"]
    rows = {row["time"][11:19]: row for row in csv.DictReader(io.StringIO(response.text))}
    assert (len(rows), list(rows)[-1]) == (33, "13:31:00")  # each minute so far, and the change of state
    assert [rows["13:00:00"][name] for name in ("state", "state_name", "balancing_mw")] == ["", "Not known", ""]
    shown = people.owner.api.get("/api/v1/replay/?at=2025-06-10T13:06").json()["plants"][0]
    same = ("time", "resource", "generation_mw", "schedule_mw", "dec_target_mw", "inc_target_mw", "level1_ack")
    assert [rows["13:06:00"][name] for name in same] == [shown[name] for name in same]
    assert [rows["13:05:30"][name] for name in ("state", "balancing_mw", "level1_ack")] == ["-2", "-950.000", "waiting"]

    monkeypatch.setattr(replay_file, "MOST_PLANTS", 2)
    assert "at most 2 plants. Choose one" in people.staff.client.get("/advisor/replay.csv").text
    limited.now = make.at("13:01")
    assert ",'=SUM(A1),,," in people.staff.client.get("/advisor/replay.csv", {"plant": "=SUM(A1)"}).text


def test_an_own_copys_replay_file_has_what_was_sent(own, area):
    send(area, "13:00:10", "VALE", limit=True, dec_target_kw=115_000)
    area.at("13:02")
    rows = csv.DictReader(io.StringIO(own.admin.client.get("/advisor/replay.csv?plant=VALE").text))
    assert [(row["time"][11:19], row["state"], row["state_name"], row["known_from"]) for row in rows] == [
        ("13:00:00", "", "Not known", ""),
        ("13:00:10", "", "Limit", "signals"),  # a BETAC link does not say which level
        ("13:01:00", "", "Limit", "signals"),
        ("13:02:00", "", "Not known", ""),  # the link has been silent for more than 90 seconds
    ]
