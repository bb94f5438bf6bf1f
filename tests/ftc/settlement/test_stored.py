import io
import json
import random
import zipfile
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core import mail
from django.core.management import CommandError, call_command
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, given, settings

from ftc.commands import deviation as deviation_command
from ftc.commands import offset as offset_command
from ftc.commands.verify import verify
from ftc.evidence import layout
from ftc.settlement import evidence as settled
from ftc.settlement.deviation import alerts
from ftc.settlement.deviation.rules import deviation
from ftc.settlement.models import Charge, Review, Version
from ftc.settlement.verify import differences, recompute
from portal.accounts.models import Customer
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements import operations as ledger
from portal.core import clock, facts
from portal.core.series import Series
from portal.core.tariff import Tariff
from portal.files.errors import InputError
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations
from portal.records.models import Resource, TariffValue
from tests.support import approvals, callouts, make, scenarios
from tests.support.billing import net
from tests.support.make import at, readings
from tests.support.portal import run_jobs
from tests.support.portal import standing as ftc_charges
from tests.support.settlement import CASES, EVERY_CASE, gas, shared_offset, trade

JUNE = at("00:00").date().replace(day=1)


def standing(kind="deviation"):
    return list(Charge.objects.filter(kind=kind, current__rows__gt=0).order_by("start_at", "customer__name"))


def totals(kind="deviation"):
    return [each.current.total for each in standing(kind)]


def meter(*spans):
    return make.dataset(meter=readings(*spans, seconds=3600))


def issue(people, now=make.NOW):
    customer = people.owner.user.customer
    tokens = [each.token for each in ledger.offered(customer.pk, JUNE, now)]
    return ledger.issue(people.staff.user, customer, JUNE, tokens, now, "For a test.")


def download(person, charge, tmp_path, query=""):
    path = tmp_path / f"{charge.pk}.zip"
    path.write_bytes(person.api.get(f"/api/v1/settlements/{charge.pk}/supporting-data/{query}").content)
    return path


def test_a_correction_that_breaks_or_joins_a_run_rejudges_all_of_it_across_months(settle):
    span = {"first": "2025-05-29 00:00", "last": "2025-06-03 00:00"}
    settle(gas(("2025-05-31 06:00", "2025-06-01 06:00", 197), **span))
    assert totals() == [5400, 1800]
    settle(meter(("2025-06-01 05:00", "2025-06-01 06:00", 200)))
    assert (totals(), Charge.objects.count()) == ([], 2)
    settle(meter(("2025-05-31 05:00", "2025-05-31 06:00", 197)))
    assert totals() == [5700, 1500]


def test_an_order_a_tag_a_target_a_price_and_the_tariff_each_reach_the_charge(settle):
    settle(gas(("00:00", "05:00", 175), lmp=None))
    assert (totals(), bool(standing()[0].current.provisional)) == ([12_500], True)
    settle(facts.Dataset(prices={facts.PriceSeries.LMP: make.prices(("00:00", "06:00", 160))}))
    assert totals() == [25_000]
    settle(make.dataset(make.order("L1", "00:00", ("04:30", "04:31", 999))))
    assert totals() == [20_000]
    settle(facts.Dataset(targets={"RIDGE": readings(("00:00", "01:00", 196), seconds=300)}))
    assert totals() == [19_200]
    settle(make.dataset(make.tag(make.step("01:00", "02:00", 199, "2025-06-09 23:59"))))
    assert totals() == [19_000]
    settle(make.dataset(make.tariff("deviation_thresholds", "2025-06-01", "both")))
    assert totals() == []


@pytest.mark.slow
@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(seed=scenarios.seeds)
def test_hours_in_any_order_give_the_offline_result_and_each_version_follows_from_its_tables(db, seed):
    rng, first = random.Random(seed), clock.second_of(at("2025-11-01 00:00"))
    values = [kw for _ in range(8) for kw in [rng.choice([150, 188, 194, 197, 203, 250]) * 1000] * rng.randint(1, 14)]
    whole = gas(kind=rng.choice(["generator", "load"]), first="2025-10-30 00:00", last="2025-11-09 00:00")
    key = "RIDGE", facts.MeterSource.BPA
    series = Series.of((first + n * 3600, first + (n + 1) * 3600, kw) for n, kw in enumerate(values))
    pieces = [series.take(slice(n, n + 9)) for n in range(0, len(series), 9)]
    rng.shuffle(pieces)
    with transaction.atomic():
        for dataset in [whole, *(facts.Dataset(meter={key: piece}) for piece in pieces)]:
            operations.store(dataset, "a test", make.NOW)
            run_jobs()
        offline = deviation.results(replace(whole, meter={key: series}), Tariff())
        assert [each.current.result() for each in standing()] == list(offline)
        for version in Version.objects.all():
            files = {name: text.encode for name, text in version.tables().items()}
            assert list(differences(version.result(), recompute(version.result(), files))) == []
        transaction.set_rollback(True)


def test_a_live_feed_makes_one_job_an_hour_and_one_warning_in_the_hour_that_matters(people, settle):
    operations.store(gas(("00:00", "02:00", 150)), "a test", at("02:00:05"))
    queue.run_due(lambda: at("02:00:05"))
    for minute in range(1, 61):
        now = at("02:00:01") + timedelta(minutes=minute)
        reading = Series.of([(clock.second_of(now) - 61, clock.second_of(now) - 1, 150_000)])
        operations.store(make.dataset(meter=reading), "a feed", now, from_feed=True)
        assert (Job.objects.count(), mail.outbox) == (1 + (minute == 60), [])
    queue.run_due(lambda: now)
    assert {(message.to[0], message.subject) for message in mail.outbox} == {
        (f"{name}@example.test", "RIDGE: 3 of 4 hours toward tier 1") for name in ("owner", "teammate")
    }
    assert (len(mail.outbox), "stay within 20 MW" in mail.outbox[0].body) == (2, True)


@pytest.mark.parametrize("is_corrected", [False, True])
def test_a_run_about_to_complete_calls_once_and_ends_with_its_hour_or_its_run(people, settle, is_corrected):
    def load(time, *spans):
        operations.store(gas(*spans), "a test", at(time))
        queue.run_due(lambda: at(time))
        return callouts.standing("deviation")

    callouts.turn(people.teammate.user, causes=["deviation"])
    assert load("03:00:05", ("00:00", "03:00", 150)) == load("03:10", ("00:00", "03:00", 151))
    assert callouts.called() == [("teammate", "RIDGE: 3 of 4 hours toward tier 1")]
    assert sorted(message.to[0] for message in mail.outbox) == ["owner@example.test", "teammate@example.test"]
    if is_corrected:
        load("03:20", ("00:00", "02:00", 150), ("02:00", "03:00", 200))
    else:
        queue.sweep(at("04:00"))
    assert not callouts.standing("deviation")


@pytest.mark.sweep
@pytest.mark.parametrize(("command", "case"), [each for each in EVERY_CASE if each[0] != "tags"])
def test_each_case_downloads_and_verifies(people, tmp_path, command, case):
    call_command("load", str(CASES / command / case), stdout=io.StringIO(), stderr=io.StringIO())
    run_jobs()
    expected = json.loads((CASES / command / case / "expected.json").read_text())
    assert bool(standing(command)) == bool(expected.get("hours") or expected.get("shares"))
    for charge in standing(command):
        verdict = verify(download(people.staff, charge, tmp_path))
        assert (verdict.differences, verdict.total) == ([], charge.current.total)
        assert verdict.manifest_sha256 in people.staff.client.get(charge.get_absolute_url()).text


@pytest.mark.parametrize(
    ("kind", "dataset", "file", "was", "now"),
    [
        ("deviation", gas(("00:00", "04:00", 150)), "meter.csv", b"150.000", b"150.001"),
        ("offset", shared_offset(), "demand.csv", b"10.000000", b"10.100000"),
        ("offset", shared_offset(), settled.RESULT, b'"cents": 2647', b'"cents": 2649'),
        ("intertie", trade(name="=T1"), "transactions.csv", b"tagging_error", b"iso_curtailment"),
        ("intertie", trade(), settled.RESULT, b'"rows"', b'"lines"'),
        ("intertie", trade("export"), settled.RESULT, b'"value": "add"', b'"value": "subtract"'),
        (
            "intertie",
            trade(rt=None),
            settled.RESULT,
            b'"blocked": "There is no ieso_rt price for 2025-06-10 15:00 EST."',
            b'"blocked": ""',
        ),
    ],
)
def test_one_changed_value_fails_even_with_the_sums_rewritten(people, settle, tmp_path, kind, dataset, file, was, now):
    settle(dataset)
    path = download(people.owner, Charge.objects.get(kind=kind, customer=people.owner.user.customer), tmp_path)
    assert verify(path).differences == []
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if name != layout.MANIFEST}
    assert was in files[file]
    files[file] = files[file].replace(was, now, 1)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (
            files | {layout.MANIFEST: layout.manifest({n: layout.sha256(d) for n, d in files.items()})}
        ).items():
            archive.writestr(name, data)
    assert {problem.file for problem in verify(path).differences} == {settled.RESULT}


def test_a_download_lasts_a_year_from_its_statement(people, settle, monkeypatch):
    settle(trade())
    issue(people)
    url = f"/api/v1/settlements/{standing('intertie')[0].pk}/supporting-data/"
    statuses = []
    for days in (365, 366):
        monkeypatch.setattr(timezone, "now", lambda days=days: make.NOW + timedelta(days=days))
        statuses += [people.owner.api.get(url).status_code, people.staff.api.get(url).status_code]
    assert statuses == [200, 200, 410, 200]


def test_all_three_kinds_go_on_one_statement_and_corrections_follow(people, settle):
    settle(gas(("00:00", "04:00", 150)), trade(), shared_offset(-100_00))
    assert sorted(line.cents for line in issue(people).lines.all()) == [-26_47, 3500_00, 20_000_00]
    settle(meter(("03:00", "04:00", 200)), trade(rt=70), shared_offset(-100_00, vale=0))
    approvals.approve()
    credit = issue(people)
    assert net(people) == 2500_00 - 56_25
    pages = "".join(people.owner.client.get(line.get_absolute_url()).text for line in credit.lines.all())
    assert ("Nothing of the charge stands" in pages, "now <b>ieso_rt," in pages, "Vale" in pages) == (True, True, False)


def test_prices_and_demand_may_come_after_what_they_settle(people, settle):
    whole = shared_offset()
    settle(trade(rt=None), facts.Dataset(offsets=whole.offsets))
    (pending,) = ledger.offered(people.owner.user.customer_id, JUNE, make.NOW)
    assert "There is no ieso_rt price" in pending.blocked
    assert "Not shared" in people.staff.client.get("/settlement/offsets/").text
    settle(trade(), facts.Dataset(demand=whole.demand))
    assert (totals("intertie"), sum(totals("offset"))) == ([3500], 100)


def test_a_shortened_or_reassigned_transaction_leaves_nothing_behind(settle):
    (step,) = trade().transactions
    settle(trade(), facts.Dataset(transactions=[replace(step, stop=at("13:30"), participant="Vale Power")]))
    assert [(each.customer.name, each.current.total) for each in standing("intertie")] == [("Vale Power", 1750)]
    with pytest.raises(InputError, match="would overlap"):
        settle(facts.Dataset(transactions=[replace(step, start=at("13:25"), participant="Vale Power")]))


@pytest.mark.parametrize(("cents", "offered"), [(100_00, True), (-100_00, False)])
def test_a_statement_offers_no_dispute_of_a_share_that_is_a_credit(people, settle, cents, offered):
    settle(shared_offset(cents))
    assert (">Dispute</a>" in people.owner.client.get(issue(people).get_absolute_url()).text) == offered


def test_the_demos_demand_takes_no_share_of_a_real_offset(settle):
    settle(facts.Dataset(demand=[facts.Demand("Simulated", at("00:00"), 10**9)]), simulated=True)
    settle(shared_offset())
    assert (len(totals("offset")), Customer.objects.get(name="Simulated").simulated) == (3, True)


@pytest.mark.parametrize("issued_first", [False, True])
def test_a_failure_waived_on_review_is_never_left_billed(people, settle, issued_first):
    settle(trade(during="excess_baseload"))
    url, finding = (
        standing("intertie")[0].get_absolute_url(),
        {"finding": "waived", "reason": "It helped.", "version": 1},
    )
    assert 'id="queue"' in people.staff.client.get("/settlement/interties/").text
    if issued_first:
        issue(people)
    assert people.owner.client.post(url, finding).status_code == 404
    asked = approvals.confirm(people.staff.client, people.staff.client.post(url, finding))
    assert (asked.effect["cents"], asked.get_absolute_url() in people.staff.client.get(url).text) == (-3500_00, True)
    assert (Review.objects.exists(), "It helped." in people.owner.client.get(url).text) == (False, False)
    approvals.approve()
    assert people.staff.client.post(url, finding).status_code == 400
    if not issued_first:
        issue(people)
    assert (net(people), 'id="queue"' in people.staff.client.get("/settlement/interties/").text) == (0, False)


@pytest.mark.parametrize(("filed", "late"), [("2025-07-14 23:59-05:00", False), ("2025-07-15 00:00-05:00", True)])
def test_a_notice_of_disagreement_has_its_deadline(people, settle, filed, late):
    settle(trade())
    issue(people)
    (charge,) = standing("intertie")
    assert "A Notice of Disagreement is due by Jul 14, 2025" in people.owner.client.get(charge.get_absolute_url()).text
    about = people.owner.user, KINDS["intertie"], charge.pk, ["2025-06-10T20:00Z"], "reason"
    dispute = disputes.file(*about, None, Message("It was cut."), at(filed))
    page = people.staff.client.get(dispute.get_absolute_url()).text
    assert ("Filed late" in page, "max(0, 80 + 5 − 50)" in page) == (late, True)


def test_staff_waive_deviation_with_a_reason(people, settle):
    settle(gas(("00:00", "04:00", 150)))
    url, form = (
        "/settlement/deviation/RIDGE/",
        {"start": "2025-06-10 01:00", "stop": "2025-06-10 04:00", "percent": 100},
    )
    callers = (people.owner, "x"), (people.staff, "")
    assert [each.client.post(url, form | {"reason": why}).status_code for each, why in callers] == [404, 400]
    approvals.confirm(people.staff.client, people.staff.client.post(url, form | {"reason": "A fire."}))
    run_jobs()
    assert totals() == [20_000]
    approvals.approve()
    run_jobs()
    assert (totals(), "A fire." in people.owner.client.get(url).text) == ([5000], True)


def test_staff_enter_an_offset_only_where_there_is_demand(people, settle):
    settle(facts.Dataset(demand=shared_offset().demand))
    form = {"stop": "2025-06-20", "amount": "-10.01", "reason": "An invoice."}
    refused, taken = (
        people.staff.client.post("/settlement/offsets/", form | {"start": day}) for day in ("2025-06-15", "2025-06-01")
    )
    approvals.confirm(people.staff.client, taken)
    assert (refused.status_code, str(sum(totals("offset")))) == (400, "-10.01")


@pytest.mark.parametrize(
    ("parameter", "value", "cents"),
    [
        ("deviation_thresholds", "both", -10_000_00),
        ("export_bias", "subtract", -1000_00),
        ("rate_floor", "600", 100_00),
        ("hold_seconds", "40", 0),
    ],
)
def test_a_tariff_value_needs_a_source_and_its_preview_is_what_then_happens(people, settle, parameter, value, cents):
    def owed():
        return sum(each.cents for each in ledger.offered(people.owner.user.customer_id, JUNE, make.NOW))

    limit = make.dataset(make.order("L1", "12:00", ("13:20", "13:25", 100)), meter=readings(("13:20", "13:25", 112)))
    settle(gas(("00:00", "04:00", 175)), trade("export", rt=30), limit)
    before, form = owed(), {"parameter": parameter, "start": "2025-06-01", "value": value, "source": "A schedule."}
    post = people.staff.client.post
    assert [post("/settlement/tariff/", form | wrong).status_code for wrong in ({"source": ""}, {"value": "?"})] == [
        400,
        400,
    ]
    shown = post("/settlement/tariff/", form | {"confirm": "unseen"}).context
    assert (shown["cents"], TariffValue.objects.exists()) == (cents, False)
    confirmed = form | {"confirm": shown["seen"]}
    assert [
        each.client.post("/settlement/tariff/", confirmed).status_code for each in (people.owner, people.staff)
    ] == [404, 302]
    approvals.approve()
    run_jobs()
    assert owed() - before == cents


def test_a_waiver_is_of_one_penalty_and_small_ones_add_up_to_an_approval(people, settle):
    settle(replace(gas(("00:00", "06:00", 150)), orders=[make.order("L1", "00:00", ("05:20", "05:25", 100))]))
    (before,) = (each.current.total for each in ftc_charges())
    url, form = "/settlement/deviation/RIDGE/", {"start": "2025-06-10 00:00", "stop": "2025-06-10 06:00", "reason": "x"}
    for percent in (4, 8):
        approvals.confirm(people.staff.client, people.staff.client.post(url, form | {"percent": percent}))
    assert people.staff.client.post(url, form | {"percent": 1, "stop": "2025-06-10 07:00"}).status_code == 400
    run_jobs()
    assert (totals(), ftc_charges()[0].current.total) == ([24_000], before)
    settle(make.dataset(make.waiver("00:00", "06:00")))
    assert (totals(), bool(before), ftc_charges()[0].current.total) == ([24_000], True, 0)


def test_an_hour_marked_after_a_review_is_queued_again(people, settle):
    first = trade(during="excess_baseload")
    settle(first)
    url = standing("intertie")[0].get_absolute_url()
    people.staff.client.post(url, {"finding": "stands", "reason": "It did not help.", "version": 1})
    prices = {name: make.prices(("13:00", "15:00", 50)) for name in first.prices}
    steps, conditions = ([replace(each[0], stop=at("15:00"))] for each in (first.transactions, first.conditions))
    settle(facts.Dataset(transactions=steps, conditions=conditions, prices=prices))
    assert 'id="queue"' in people.staff.client.get("/settlement/interties/").text
    assert "For review: 1 more hour" in people.owner.client.get(url).text


def test_hours_with_nothing_scheduled_are_provisional(settle):
    settle(replace(gas(("00:00", "04:00", 100), kind="load"), tags={}))
    assert "tags may not be loaded" in standing()[0].current.provisional


def test_a_warning_names_the_targets_that_the_hour_will_be_judged_by(settle):
    settle(replace(gas(("00:00", "03:00", 200)), targets={"RIDGE": readings(("00:00", "03:10", 250), seconds=300)}))
    warning, _ = alerts.current(Resource.objects.get(), Tariff(), at("03:06"))
    assert "stay within 20 MW of your dispatch targets" in warning.text


def test_the_commands_show_a_downloads_own_charge_and_the_portal_knows_its_sum(people, settle, tmp_path, capsys):
    settle(gas(("2025-06-09 22:00", "05:00", 150)), shared_offset(ridge="7.777", vale="7.777"))
    for kind, command in (("deviation", deviation_command), ("offset", offset_command)):
        for charge in standing(kind):
            path = download(people.staff, charge, tmp_path)
            command.main([str(path), "--json"])
            assert json.loads(capsys.readouterr().out)["total"] == str(charge.current.total)
    with pytest.raises(CommandError, match="no customer"):
        call_command("load", str(path))
    url = f"/supporting-data/?sum={verify(path).manifest_sha256}"  # Vale's
    assert ["This portal made" in each.client.get(url).text for each in (people.outsider, people.owner)] == [
        True,
        False,
    ]


def test_a_customer_in_another_case_is_refused_and_a_new_one_is_announced(people):
    with pytest.raises(InputError, match='Is it "Ridge Wind LLC"'):
        operations.store(facts.Dataset(demand=[facts.Demand("ridge wind llc", at("00:00"), 1)]), "a test", make.NOW)
    assert operations.store(shared_offset(), "a test", make.NOW).notices == ['"Alder PUD" is a new customer.']


def test_an_overlapping_offset_needs_saying_so(people, settle):
    settle(shared_offset())
    form = {"start": "2025-06-10", "stop": "2025-06-11", "amount": "5", "reason": "An invoice."}
    posts = (people.staff.client.post("/settlement/offsets/", form | more) for more in ({}, {"beside": "on"}))
    assert [each.status_code for each in posts] == [400, 302]


def test_one_step_replaces_those_it_covers_and_rates_count_only_the_days_asked_for(people, settle):
    (step,) = trade().transactions
    settle(replace(trade(), transactions=[replace(step, stop=at("13:30")), replace(step, start=at("13:30"))]))
    settle(facts.Dataset(transactions=[replace(step, stop=at("23:00"))]))  # an hour into June 11, EST
    rates = [
        people.owner.api.get(f"/api/v1/failure-rates/?{query}").json()
        for query in ("first=2025-06-11", "last=2025-06-10")
    ]
    assert [each["results"][0]["failed_mwh"] for each in rates] == ["100.000", "900.000"]


def test_runs_all_through_a_year_are_flagged_and_priced_as_they_are_offline(settle):
    rng, first, count = random.Random(1), clock.second_of(at("2024-06-01 00:00")), 365 * 24
    starts = range(first, first + count * 3600, 3600)
    # Two runs lie across the edges of the stretches that are judged at once.
    off = {hour + step for hour in (122 * 24 - 2, 244 * 24 - 1, *rng.sample(range(count), 12)) for step in range(6)}
    dataset = make.dataset(
        make.resource(kind="generator"),
        make.tag(make.step("2024-06-01 00:00", "2025-06-01 00:00", 100)),
        meter=Series.of((s, s + 3600, 60_000 if hour in off else 100_000) for hour, s in enumerate(starts)),
    )
    dataset.prices[facts.PriceSeries.LMP] = Series.of((s, s + 3600, rng.randrange(300) * 10**6) for s in starts)
    settle(dataset)
    expected = list(deviation.results(dataset, Tariff()))
    assert sum(len(each.rows) for each in expected) == len(off)
    assert [each.current.result() for each in standing()] == expected
