"""Stored waivers, a customer's own meter, and the what-if."""

import html
import io
import re
import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from ftc.charges import uploads
from ftc.charges.models import Version
from portal.audit.models import Entry
from portal.records import operations as records
from portal.records.models import ReadingBlock
from portal.web.forms import MomentField
from tests.support import billing, make
from tests.support.portal import assess, run_jobs, standing


def meter_file(*rows, header="start,mw"):
    return SimpleUploadedFile("mine.csv", "\n".join([header, *rows]).encode())


def swollen():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(uploads.MOST_UNPACKED + 1))
    return SimpleUploadedFile("mine.xlsx", file.getvalue())


def minutes(first, last, mw):
    return [f"2025-06-10 13:{minute:02},{mw}" for minute in range(first, last)]


def test_a_stored_waiver_makes_a_version_that_shows_the_original_and_can_be_withdrawn(people):
    charge = billing.charge()
    assess(make.waiver("13:00", "13:30", "0.5", "Ice <b>storm</b>"))
    page, detail = (people.owner.client.get(f"{root}/charges/{charge.pk}/") for root in ("", "/api/v1"))
    assert [detail.json()[key] for key in ("version", "assessed", "waived", "charge")] == [
        2,
        "4500.00",
        "1500.00",
        "3000.00",
    ]
    for words in ("$4,500.00 before the", "was $1,500.00", "Partly waived", "Ice &lt;b&gt;storm"):
        assert words in page.text
    assert people.owner.api.get("/api/v1/charges/?status=waived").json()["total"] == "3000.00"
    assess(make.waiver("13:00", "13:30", "0", "Granted in error"))
    assert [each.total for each in Version.objects.order_by("number")] == [4500, 3000, 4500]
    assert "0%: Granted in error" in people.owner.client.get(f"/charges/{charge.pk}/").text


def test_a_correction_is_audited_with_before_and_after_and_plain_telemetry_is_not(people):
    billing.charge()
    Entry.objects.get(action="records.added")
    records.store(make.dataset(meter=make.readings(("17:00", "17:01", 5))), "a feed", make.NOW, from_feed=True)
    fix = make.dataset(meter=make.readings(("13:20", "13:21", 100)))
    records.store(fix, "a feed", make.NOW, from_feed=True, by=people.feed.user, why="Recalibrated")
    _, entry = Entry.objects.filter(action__startswith="records").order_by("pk")
    label = "meter RIDGE bpa 2025-06-10 13:20:00 PDT"
    assert (entry.who, entry.why, entry.before, entry.after[label]) == (
        "feed",
        "Recalibrated",
        {label: "112 MW"},
        "100 MW",
    )


def test_a_customers_readings_are_drawn_beside_bpas_and_never_replace_them(people):
    charge = billing.charge()
    file = meter_file(*(f"{row},bpa" for row in minutes(0, 15, 106)), header="start,mw,source")
    assert "15 new" in people.teammate.client.post(f"/charges/{charge.pk}/readings/", {"file": file}).text
    run_jobs()
    assert (standing()[0].current.number, standing()[0].current.total) == (1, 4500)
    page = people.staff.client.get(f"/charges/{charge.pk}/")
    drawn = {trace["name"]: set(trace["y"]) - {None} for trace in page.context["figure"]["data"]}
    assert (drawn["Generation"], drawn["Customer's meter"]) == ({112}, {106})
    for words in ("$3,750.00", "$750.00 less", "cover 15 of the 45 minutes"):
        assert words in page.text


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (lambda: meter_file("2025-06-10 13:00,1", "2025-06-10 13:01,lots"), "mine.csv, row 3, column mw"),
        (lambda: meter_file("2025-06-11 13:00,1"), "None of its readings is in this episode"),
        (lambda: meter_file("2025-06-10 13:00,"), "holds no reading"),
        (lambda: meter_file("VALE,2025-06-10 13:00,1", header="resource,start,mw"), "that this page gives"),
        (lambda: meter_file("2025-06-10 13:00,1,2", header="start,a,b"), "Set “Column of values” to one of"),
        (lambda: meter_file("x" * uploads.MOST_BYTES), "over the limit of 8 MB"),
        (lambda: meter_file("2025-06-10 13:00,1", "2025-06-10 13:01,1", "2026-06-12 13:00,1"), "366 days"),
        (swollen, "over the limit of 32 MB"),
        (lambda: SimpleUploadedFile("mine.xlsx", b"PK\x03\x04broken"), "damaged"),
    ],
)
def test_bad_readings_are_refused_by_place_and_cause(people, file, cause):
    refused = people.owner.client.post(f"/charges/{billing.charge().pk}/readings/", {"file": file()})
    assert (refused.status_code, cause in refused.text, "--" in str(refused.context["form"].errors)) == (
        400,
        True,
        False,
    )
    assert not ReadingBlock.objects.filter(source="customer").exists()


def test_the_form_can_say_how_to_read_a_meters_own_export(people):
    charge = billing.charge()
    file = meter_file(*(f"2025-06-10 20:{m:02},1,8500" for m in (5, 10, 15)), header="Timestamp,Gross,Net")
    options = {"column": "net", "unit": "kWh", "stamp": "end", "timezone": "UTC"}
    people.owner.client.post(f"/charges/{charge.pk}/readings/", {"file": file, **options})
    assert people.owner.client.get(f"/charges/{charge.pk}/").context["own"].comparison.difference == -1250  # 102 MW


@pytest.fixture
def curtailed(people):
    """Cut from 150 to 100 MW and 12 MW over, with no touch: $100 a minute from 13:10 to 13:45."""
    cut = make.curtailment("C1", "12:00", ("13:00", "13:45", 100))
    assess(make.resource(), make.tag(), cut, meter=make.readings(("12:00", "15:00", 112)))
    assert standing()[0].current.total == 3500
    return f"/charges/{standing()[0].pk}/what-if/"


@pytest.mark.parametrize(
    ("tried", "total"),
    [
        ({"order": "C1", "given": "2025-06-10 13:20"}, 1500),
        ({"tag_mw": "50"}, 0),
        ({"tag_mw": "6", "tag_start": "2025-06-10 13:30"}, 2500),  # the rise ends the touch that was owed
        ({"mw": "106"}, 1750),
        ({"mw": "100", "start": "2025-06-10 13:20", "stop": "2025-06-10 13:21"}, 2900),  # a touch earns the ramp up
        ({"given": "2025-06-10 13:20", "mw": "106"}, 750),
    ],
)
def test_a_what_if_gives_its_dollars_and_writes_nothing(people, curtailed, tried, total):
    with CaptureQueriesContext(connection) as queries:
        page = people.owner.client.post(curtailed, tried)
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    comparison = page.context["comparison"]
    assert (comparison.after.total, sum(row.difference for row in comparison.rows)) == (total, total - 3500)
    link = html.unescape(re.search(r'href="([^"]+)">A link to this', page.text)[1])
    assert people.staff.client.get(link).context["comparison"].after.total == total


def test_a_what_if_takes_a_file_or_the_stored_readings(people, curtailed):
    page = people.staff.client.post(curtailed, {"file": meter_file(*minutes(10, 15, 124))})
    assert (page.context["comparison"].difference, "A link to this" in page.text) == (500, False)
    assert not ReadingBlock.objects.filter(source="customer").exists()
    people.owner.client.post(curtailed.replace("what-if", "readings"), {"file": meter_file(*minutes(10, 15, 106))})
    assert people.owner.client.get(curtailed, {"own": "on"}).context["comparison"].difference == -250


@pytest.mark.parametrize(
    ("tried", "cause"),
    [
        ({"given": "soon"}, "not a date and time"),
        ({"given": "2025-11-02 01:30"}, "Add PDT or PST"),
        ({"given": "2025-03-09 02:30"}, "skipped that hour"),
        ({"order": "C2", "given": "2025-06-10 13:20"}, "valid choice"),
        ({"mw": "NaN"}, "Enter a number"),
        ({"tag_mw": "-1"}, "greater than or equal to 0"),
        ({"mw": "1", "start": "2025-06-10 13:30", "stop": "2025-06-10 13:30"}, "must be after the start"),
        ({"mw": "1", "start": "2025-06-11 13:00", "stop": "2025-06-11 14:00"}, "outside this episode"),
    ],
)
def test_a_what_if_that_cannot_be_read_gives_no_figure(people, curtailed, tried, cause):
    page = people.owner.client.get(curtailed, tried)
    assert (page.status_code, cause in page.text, "what-if-total" in page.text) == (400, True, False)


def test_a_time_in_the_repeated_hour_survives_the_form():
    field = MomentField()
    for text in ("2025-11-02 01:30-07:00", "2025-11-02 01:30:05-08:00", "2025-06-10 13:00"):
        assert field.clean(field.prepare_value(make.at(text))) == make.at(text)
