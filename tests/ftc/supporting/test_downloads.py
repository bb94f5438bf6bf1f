import json
import shutil
from dataclasses import replace
from datetime import date, timedelta

import pytest
from django.db import connection
from django.utils import timezone

from ftc.charges.models import Charge
from ftc.commands.verify import verify
from ftc.evidence import writer
from ftc.supporting import jobs, models, operations, retention
from ftc.supporting.models import Export
from portal.audit.models import Entry
from portal.billing.disputes.models import Step
from portal.files import folder
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations as records
from portal.records.models import Order
from tests.support import billing, cases, downloads, make, portal
from tests.support.downloads import differences, save
from tests.support.portal import assess, run_jobs, standing

JUNE = {"first": "2025-06-01", "last": "2025-06-30"}


def url(charge, query=""):
    return f"/api/v1/charges/{charge.pk}/supporting-data/{query}"


def ask(person, **fields):
    return person.api.post("/api/v1/exports/", JUNE | fields, content_type="application/json")


def export(person, path, **fields):
    asked = ask(person, **fields)
    assert asked.status_code == 202, asked.json()
    run_jobs()
    return save(person.api.get(person.api.get(asked["Location"]).json()["file"]), path)


@pytest.fixture
def today(monkeypatch):
    """Sets the clock to a Pacific time."""
    return lambda text: monkeypatch.setattr(timezone, "now", lambda: make.at(text))


@pytest.mark.sweep
@pytest.mark.parametrize("name", cases.NAMES)
def test_every_case_loaded_and_downloaded_verifies_and_one_changed_reading_fails(name, people, tmp_path, capsys):
    records.store(folder.read(cases.FTC / name).dataset, name, make.NOW)
    run_jobs()
    whole = {"windows": [], "intervals": [], "total": 0}
    for charge in standing():
        path = save(people.staff.api.get(url(charge)), tmp_path / "d.zip")
        assert differences(path) == []
        assert differences(downloads.with_reading_changed(path, len(name) * 7))
        found = downloads.ftc(path, capsys)
        assert found["total"] == str(charge.current.total)
        whole = {key: value + (charge.current.total if key == "total" else found[key]) for key, value in whole.items()}
    assert cases.essence(whole) == cases.expected(cases.FTC / name)


def test_the_original_still_verifies_after_a_correction_and_can_be_made_again(people, tmp_path):
    charge = billing.charge()
    first = people.owner.api.get(url(charge), headers={"Accept": "application/zip"})
    original = save(first, tmp_path / "1.zip")
    billing.correct(("13:20", "13:21", 100))
    shutil.rmtree(models.folder())
    corrected = verify(save(people.owner.api.get(url(charge)), tmp_path / "2.zip"))
    again = save(people.owner.api.get(url(charge, "?version=1")), tmp_path / "3.zip")
    verdict = verify(original, first["Touchline-Manifest-SHA256"])
    assert (verdict.differences, verdict.total, corrected.differences, corrected.total) == ([], 4500, [], 4400)
    assert again.read_bytes() == original.read_bytes()
    page = people.teammate.client.get(f"/charges/{charge.pk}/").text
    assert (page.count(verdict.manifest_sha256), page.count(corrected.manifest_sha256)) == (1, 1)
    assert people.owner.api.get(url(charge, "?version=3")).status_code == 404
    assert people.owner.api.get(url(charge, "?version=x")).status_code == 404


def test_each_download_is_logged_and_its_sum_is_found_only_by_its_customer(people):
    charge = billing.charge()
    people.owner.api.get(url(charge)).getvalue()
    people.teammate.client.get(f"/charges/{charge.pk}/supporting-data/").getvalue()
    made = Export.objects.get()
    logged = Entry.objects.filter(action="file.downloaded").order_by("pk")
    assert [(each.who, each.after["sha256"]) for each in logged] == [("owner", made.sha256), ("teammate", made.sha256)]
    found = f"/supporting-data/?sum={made.manifest_sha256.upper()}"
    assert "made a download with that sum" in people.owner.client.get(found).text
    assert "None of your downloads" in people.outsider.client.get(found).text
    assert "None of your downloads" in people.owner.client.get("/supporting-data/?sum=%00").text


def test_day_365_is_in_the_year_and_day_366_is_not(people, today):
    charge = billing.issued(people)  # on June 30, Pacific, which is July 1 in UTC
    assert date(2026, 6, 30) - date(2025, 6, 30) == timedelta(days=365)
    today("2026-06-30 23:59:59")
    assert people.owner.api.get(url(charge)).status_code == 200
    today("2026-07-01 00:00")
    stored = Export.objects.get()
    routes = [url(charge), f"/charges/{charge.pk}/supporting-data/", f"/supporting-data/{stored.pk}/file/"]
    people.owner.client.force_login(people.owner.user)
    for route in [*routes, f"/api/v1/exports/{stored.pk}/file/"]:
        refusal = people.owner.client.get(route)
        assert (refusal.status_code, "available through June 30, 2026" in refusal.text) == (410, True)
    page = people.owner.client.get(f"/charges/{charge.pk}/").text
    assert ("Expired." in page, "Download supporting data" in page) == (True, False)
    assert people.staff.api.get(url(charge)).status_code == 200
    assert stored.path.is_file()
    assert Entry.objects.filter(action="file.downloaded").count() == 2


def test_an_open_dispute_keeps_it_past_the_year_until_the_dispute_ends(people, today):
    charge = billing.issued(people)
    dispute = billing.dispute(people)
    today("2027-03-01 12:00")
    assert people.owner.api.get(url(charge)).status_code == 200
    billing.act(people.owner, dispute, Step.WITHDRAWN, now=timezone.now())
    assert people.owner.api.get(url(charge)).status_code == 410


def test_the_year_waits_for_the_issue_and_a_later_debit_has_its_own(people, today):
    charge = billing.charge()
    today("2028-01-01 12:00")
    assert people.owner.api.get(url(charge)).status_code == 200
    portal.issue(people.staff.user, make.at("2028-01-01 12:00"))
    billing.correct(("13:20", "13:21", 124))
    portal.issue(people.staff.user, make.at("2028-12-01 12:00"))
    today("2029-06-01 12:00")
    assert [people.owner.api.get(url(charge, f"?version={n}")).status_code for n in (1, 2)] == [410, 200]


def test_a_year_that_holds_a_leap_day_is_not_cut_short():
    assert retention.anniversary(date(2027, 6, 30)) == date(2028, 6, 30)
    assert retention.anniversary(date(2028, 2, 29)) == date(2029, 3, 1)


@pytest.fixture
def two_customers(people):
    """Ridge Wind has three charges on two plants, and Vale Power has one at the same time and in the same group."""
    names = {"RIDGE": "Ridge Wind LLC", "HILL": "Ridge Wind LLC", "VALE": "Vale Power"}
    for name, customer in names.items():
        assess(
            replace(make.resource(name, customer), group="Vale Power's group"),
            make.tag(tag_id=f"A_{name}_000000{len(name)}_B", resource=name),
            billing.limit(name=f"{name}-1", resource=name),
            make.waiver("13:00", "13:15", "0.5", f"Ice at {name}", name),
            meter=make.readings(("12:00", "16:00", 112)),
            of=name,
        )
    assess(billing.limit("14:05", "14:25", "RIDGE-2"))


def test_a_download_holds_no_other_customers_data(people, two_customers, tmp_path, capsys):
    ridge = Charge.objects.filter(resource__name="RIDGE").earliest("start_at")
    whole = export(people.staff, tmp_path / "all.zip", customer="Ridge Wind LLC")
    for path in (whole, save(people.owner.api.get(url(ridge)), tmp_path / "one.zip")):
        text = downloads.all_text(path)
        assert ("Ice at RIDGE" in text, "VALE" in text, "Vale" in text) == (True, False, False)
    total = people.owner.api.get("/api/v1/charges/").json()["total"]
    assert (differences(whole), downloads.ftc(whole, capsys)["total"]) == ([], total)
    assert len(verify(whole).claims.charges) == 3
    assert len(verify(export(people.owner, tmp_path / "hill.zip", resource="HILL")).claims.charges) == 1


def test_a_moved_resource_takes_its_downloads_from_its_old_customer(people, two_customers, tmp_path):
    hill = Charge.objects.get(resource__name="HILL")
    export(people.owner, tmp_path / "all.zip")
    people.owner.api.get(url(hill)).getvalue()
    whole, single = Export.objects.order_by("pk")
    assess(make.resource("HILL", "Vale Power"))
    assert people.owner.api.get(f"/api/v1/exports/{whole.pk}/file/").status_code == 404
    assert people.owner.api.get(f"/api/v1/exports/{single.pk}/file/").status_code == 404
    assert "Ridge Wind" not in downloads.all_text(save(people.outsider.api.get(url(hill)), tmp_path / "hill.zip"))


@pytest.mark.parametrize(
    ("who", "fields", "cause"),
    [
        ("owner", {"first": "2024-06-29"}, "367 days"),
        ("owner", {"last": "2025-05-31"}, "before the first"),
        ("owner", {"first": "2025-06-11"}, "No charge starts"),
        ("owner", {"first": ""}, "first: This field is required"),
        ("owner", {"first": 5}, "text values"),
        ("owner", {"last": "9999-12-31"}, "from 1990 to 2099"),
        ("owner", {"resource": "VALE"}, "no resource of that name"),
        ("owner", {"customer": "Vale Power"}, "no customer of that name"),
        ("staff", {}, "one customer's data"),
        ("staff", {"customer": "Vale Power", "resource": "HILL"}, "another customer's"),
        ("feed", {}, "one customer's data"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(people, two_customers, who, fields, cause):
    refusal = ask(getattr(people, who), **fields)
    assert (refusal.status_code, cause in refusal.json()["detail"], Export.objects.count()) == (400, True, 0)


def test_a_double_click_asks_once_and_one_customer_cannot_fill_the_queue(people, two_customers):
    assert len({people.owner.client.post("/supporting-data/", JUNE).url for _ in range(2)}) == Job.objects.count() == 1
    statuses = [ask(people.owner, first=f"2025-06-0{day}").status_code for day in range(2, 7)]
    assert statuses == [202, 202, 202, 202, 429]
    assert ask(people.outsider, first="2024-06-30").status_code == 202  # 366 days


def test_a_range_leaves_out_what_has_expired_and_says_so(people, today, tmp_path):
    old = billing.issued(people)
    assess(billing.limit("15:00", "15:15", "L2"))
    today("2026-06-30 12:00")
    export(people.owner, tmp_path / "early.zip")
    today("2026-07-01 12:00")
    assert people.owner.api.get(f"/api/v1/exports/{Export.objects.get().pk}/file/").status_code == 410
    claims = verify(export(people.owner, tmp_path / "late.zip")).claims
    assert [each.charge_id for each in claims.charges] == [standing()[1].pk]
    assert f"charge {old.pk} (expired after 2026-06-30)" in claims.notes[0]
    assert len(verify(export(people.staff, tmp_path / "staff.zip", resource="RIDGE")).claims.charges) == 2


def test_a_long_episode_goes_to_a_worker_that_shows_progress(people, monkeypatch, tmp_path):
    monkeypatch.setattr(operations, "QUICK_SPAN", timedelta(minutes=10))
    monkeypatch.setattr(jobs, "PAUSE_SECONDS", 0)
    assess(make.resource(), billing.limit("13:00", "13:20"), meter=make.readings(("13:00", "14:00", 112)))
    charge, seen = standing()[0], []
    accepted = people.owner.api.get(url(charge))
    assert (accepted.status_code, accepted.json()["state"]) == (202, "waiting")
    assert "Waiting for a worker" in people.owner.client.get(f"/charges/{charge.pk}/supporting-data/", follow=True).text
    assert people.owner.api.get(f"{accepted['Location']}file/").status_code == 404

    def watch(execute, sql, *rest):
        result = execute(sql, *rest)
        if sql.startswith('UPDATE "supporting_export"'):
            seen.append(people.owner.api.get(accepted["Location"]).json())
        return result

    second = ask(people.owner)
    with connection.execute_wrapper(watch):
        queue.run_due()
    percents = [each["percent"] for each in seen if each["state"] == "running"]
    assert {each["state"] for each in seen} == {"running", "ready"}
    assert percents == sorted(percents)
    assert (percents[0], 90 < percents[-1] < 100) == (0, True)
    assert differences(save(people.owner.api.get(url(charge)), tmp_path / "d.zip")) == []
    assert people.owner.api.get(second["Location"]).json()["state"] == "ready", "it follows with no wait"


def later_rounds():
    for hours in range(1, 10):
        queue.run_due(lambda hours=hours: timezone.now() + timedelta(hours=2 * hours))


def test_a_range_waits_for_new_data_to_be_assessed(people, tmp_path):
    billing.charge()
    asked = ask(people.owner)
    portal.store(meter=make.readings(("13:20", "13:21", 100)))
    later_rounds()
    assert people.owner.api.get(asked["Location"]).json()["total"] == "4400.00"


@pytest.mark.parametrize("fault", ["would not have verified", "too large", "worker's log"])
def test_an_export_that_cannot_be_made_says_why_and_stops(people, monkeypatch, fault):
    billing.charge()
    if fault == "too large":
        monkeypatch.setattr(writer, "MOST_MINUTES", 10)
    elif fault == "worker's log":
        monkeypatch.setattr(writer, "write", lambda *_: json.loads("a fault"))
    else:
        Order.objects.update(issued_at=make.at("13:10"))
    asked = ask(people.owner)
    later_rounds()
    assert fault in people.owner.api.get(asked["Location"]).json()["error"]
    assert "Failed." in people.owner.client.get(Export.objects.get().get_absolute_url()).text
    assert not Job.objects.exists()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_real_worker_makes_a_range(people, tmp_path):
    billing.charge()
    with portal.worker():
        asked = ask(people.owner)
        portal.wait_for_worker()
    assert differences(save(people.owner.api.get(f"{asked['Location']}file/"), tmp_path / "d.zip")) == []
