"""Profiles, approvals and signals, from a file or a post to the stored orders and charges."""

import json
import random
import shutil
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ftc import cli
from portal.accounts.models import Customer, Token
from portal.core import clock, signals
from portal.core.facts import Dataset, Signal
from portal.files import folder
from portal.files.errors import InputError
from portal.files.options import Options
from portal.records import compaction, operations, queries, transfers
from portal.records.models import Import, Order, SentHour
from portal.records.voiding import operations as voiding
from tests.support import cases, downloads, make, uploads
from tests.support.portal import run_jobs, standing, store, stored_report

HISTORY, SIGNALS = cases.FTC / "profile-with-history", cases.FTC / "signals-two-levels"
PROFILE = "tag_id,resource,start,stop,market_mw,mw\n"


def read(name, text):
    return folder.read_bytes(name, text.encode(), Options(), queries.Stored())


def load(path):
    return kept(read(path.name, path.read_text()).dataset)


def kept(dataset):
    changes = operations.store(dataset, "a test", make.NOW)
    run_jobs()
    return changes


def profile(*rows):
    lines = (f"{make.TAG},RIDGE,{make.at(start)},{make.at(stop)},65,{mw}\n" for start, stop, mw in rows)
    return kept(read("profiles.csv", PROFILE + "".join(lines)).dataset).origin


def steps():
    return [
        (clock.wall(step.start, "%H:%M"), clock.wall(step.stop, "%H:%M"), step.kw // 1000)
        for order in Order.objects.order_by("start_at")
        for step in order.fact("RIDGE").steps
    ]


def figures(report):
    return {key: value for key, value in cases.essence({"windows": [], **report}).items() if key != "windows"}


def expected(case):
    return figures(json.loads((case / "expected.json").read_text()))


def total():
    return sum(charge.current.total for charge in standing())


@pytest.mark.parametrize("name", cases.IMPLIED)
def test_each_case_offline(name, tmp_path, capsys):
    case = shutil.copytree(cases.FTC / name, tmp_path / name)
    (case / "prices.csv").write_text("series,start,price,seconds\nmidc,2025-06-10 00:00,30,86400\n")
    found = downloads.ftc(case, capsys)
    assert figures(found) == expected(cases.FTC / name)
    assert any(each["provisional"] for each in found["charges"]) == (name == "profile-alone")


@pytest.mark.parametrize("name", cases.IMPLIED)
def test_each_case_in_an_own_copy_and_in_its_supporting_data(name, own, tmp_path):
    kept(folder.read(cases.FTC / name).dataset)
    assert figures(stored_report()) == expected(cases.FTC / name)
    assert not kept(folder.read(cases.FTC / name).dataset).touched
    for charge in standing():
        path = downloads.save(own.owner.api.get(f"/api/v1/charges/{charge.pk}/supporting-data/"), tmp_path / "d.zip")
        assert downloads.differences(path) == []
        page = own.owner.client.get(f"/charges/{charge.pk}/")
        assert ("approval history to settle it" in page.text) == (name == "profile-alone")


@pytest.mark.parametrize("order", ["approvals profiles meter", "meter profiles approvals"])
def test_a_feed_posts_a_profile_and_its_history_in_any_order(order, people):
    for table in ("resources", *order.split()):
        body = (HISTORY / f"{table}.csv").read_bytes()
        assert people.feed.api.post(f"/api/v1/ingest/{table}/", body, "text/csv").json()["added"]
        run_jobs()
    assert figures(stored_report()) == expected(HISTORY)
    assert not Order.objects.get().approval_assumed


def test_a_token_for_some_plants_cannot_post_the_history_of_a_tag_that_may_be_anothers(people):
    store(make.resource())
    Token.objects.filter(user=people.feed.user).update(resources=["RIDGE"])
    answer = people.feed.api.post("/api/v1/ingest/approvals/", (HISTORY / "approvals.csv").read_bytes(), "text/csv")
    assert "unknown tag" in answer.json()["problems"][0]["cause"]


def test_an_uploaded_profile_and_history_are_voided_and_put_back(own):
    for table in ("resources", "meter", "profiles", "approvals"):
        url = uploads.send(own.admin.client, f"{table}.csv", (HISTORY / f"{table}.csv").read_bytes())
        uploads.act(own.admin.client, url, {"confirm": 1})
    history, its_profile = Import.objects.order_by("-pk")[:2]
    admin, totals = own.admin.user, [total()]
    with pytest.raises(ValidationError, match="follows from the profiles"):
        voiding.void_record(Order.objects.get(), admin, "Wrong.", make.NOW)
    voids = []
    for each in (history, its_profile):
        voids.append(voiding.void_import(each, admin, "The wrong tag.", make.NOW))
        run_jobs()
        totals.append(total())
    for void in voids:
        voiding.undo(void, admin, "It was right.", make.NOW)
        run_jobs()
        totals.append(total())
    assert totals == list(map(Decimal, ["5491.66", "5550", "0", "0", "5491.66"]))
    assert len(standing()) == 1


def test_a_later_profile_replaces_the_time_that_it_spans_until_it_is_voided(people):
    store(make.resource())
    profile(("12:00", "15:00", 65), ("15:00", "16:00", 40), ("16:00", "18:00", 30))
    later = profile(("14:30", "16:30", 65))
    assert steps() == [("16:30", "18:00", 30)]
    voiding.void_import(later, people.staff.user, "An old export.", make.NOW)
    assert steps() == [("15:00", "16:00", 40), ("16:00", "18:00", 30)]
    profile(("16:15", "16:45", 10))
    assert steps() == [("15:00", "16:00", 40), ("16:00", "16:15", 30), ("16:15", "16:45", 10), ("16:45", "18:00", 30)]


def test_a_curtailment_across_a_change_of_owner_is_divided(people):
    store(make.resource())
    profile(("23:00", "2025-06-11 01:00", 40))
    transfers.transfer("RIDGE", Customer.objects.create(name="Buyer"), date(2025, 6, 11), "a test", "", make.NOW)
    profile(("23:00", "2025-06-11 01:00", 30))
    assert steps() == [("23:00", "00:00", 30), ("00:00", "01:00", 30)]
    assert [each.resource.customer.name for each in Order.objects.order_by("start_at")] == ["Ridge Wind LLC", "Buyer"]


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("profiles", PROFILE + "T,RIDGE,{0} 12:00,{0} 14:00,65,50\nT,RIDGE,{0} 13:00,{0} 15:00,65,40", "overlaps"),
        ("profiles", PROFILE + "T,RIDGE,{0} 12:00,{0} 14:00,,50", "a value is required"),
        ("signals", "resource,time,stat\nRIDGE,{0} 12:00,-2", "no column for a point"),
        ("signals", "resource,time,state\nRIDGE,{0} 12:00,-4", "not a wind state"),
        ("signals", "resource,time,state\nRIDGE,{0} 12:00,-2\nRIDGE,{0} 12:00,0", "another value"),
    ],
)
def test_bad_rows_are_refused(table, text, cause, db):
    store(make.resource())
    with pytest.raises(InputError, match=cause):
        read(f"{table}.csv", text.format("2025-06-10"))


@pytest.mark.parametrize(("header", "sign"), [("market_mw", '"market_mw"'), ("note", "drops at 2025-06-10 15:12")])
def test_a_curtailed_profile_taken_for_tags_is_warned_of_and_nothing_is_judged(header, sign, tmp_path, capsys):
    case = shutil.copytree(cases.FTC / "profile-alone", tmp_path / "case")
    (case / "tags.csv").write_text((case / "profiles.csv").read_text().replace("market_mw", header))
    (case / "profiles.csv").unlink()
    cli.main([str(case)])
    printed = capsys.readouterr()
    assert sign in printed.err
    assert "load it as profiles" in printed.err
    assert "nothing was judged" in printed.out


def test_a_month_with_readings_and_no_orders_says_that_nothing_was_judged(people):
    def says_so(who, query=""):
        return "Nothing was judged for RIDGE" in who.client.get(f"/charges/?{query}").text

    for table in ("resources", "meter"):
        load(HISTORY / f"{table}.csv")
    assert says_so(people.owner, "first=2025-06-01&last=2025-06-30")
    assert not says_so(people.owner, "first=2025-07-01")
    assert not says_so(people.outsider)
    load(HISTORY / "profiles.csv")
    assert not says_so(people.owner)


def test_a_limit_with_no_target_is_shown_as_not_judged(own, capsys):
    case = cases.FTC / "signals-without-target"
    first = downloads.ftc(case, capsys)["not_judged"][0]
    assert (first["start"], first["stop"]) == ("2025-06-10T13:21:10-07:00", "2025-06-10T14:00:00-07:00")
    kept(folder.read(case).dataset)
    assert "for want of a target" in own.owner.client.get("/charges/").text
    kept(Dataset(signals=[Signal("RIDGE", make.at("09:00"), dec_target_kw=120_000)]))
    assert "for want of a target" not in own.owner.client.get("/charges/").text
    assert steps() == [("13:21", "14:00", 120)]


def test_signals_give_no_order_in_the_grid_operators_portal(people):
    assert "only a cross-check" in kept(folder.read(SIGNALS).dataset).notices[-1]
    assert SentHour.objects.count() == 2
    assert not Order.objects.exists()


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(5))
def test_signals_give_the_same_orders_in_any_order_of_arrival_and_after_voids(seed, own):
    def is_as_offline(batches):
        wanted = signals.orders(signals.limits(sorted((row for its in batches for row in its), key=lambda r: r.at)))
        return [row.fact("RIDGE") for row in Order.objects.order_by("start_at")] == wanted != []

    store(make.resource())
    chance = random.Random(seed)
    rows = [
        Signal("RIDGE", make.at("12:00") + timedelta(seconds=second), chance.choice([None, None, 0, -2]), None, target)
        for second in sorted(chance.sample(range(4 * 3600), 60))
        for target in [chance.choice([None] * 12 + [90_000, 100_000, 110_000])]
    ]
    batches = [rows[index : index + 4] for index in range(0, len(rows), 4)]
    if seed:
        chance.shuffle(batches)
    imports = [operations.store(Dataset(signals=batch), "a test", make.NOW).origin for batch in batches]
    assert is_as_offline(batches)
    compaction.compact(make.NOW)
    for each in imports[:3]:
        voiding.void_import(each, own.admin.user, "Another plant's.", make.NOW)
    assert is_as_offline(batches[3:])


def test_a_live_post_takes_as_many_queries_for_many_plants_as_for_few(own):
    def summary_queries(names, second):
        at = make.at("13:00") + timedelta(seconds=second)
        with CaptureQueriesContext(connection) as asked:
            operations.store(Dataset(signals=[Signal(name, at, 0, second) for name in names]), "a test", at)
        return sum("senthour" in each["sql"] or "records_signal" in each["sql"] for each in asked)

    names = [f"P{number}" for number in range(10)]
    store(*map(make.resource, names))
    summary_queries(names, 0)
    assert summary_queries(names[:2], 2) == summary_queries(names, 4) < 10
