import csv
import io
import re

import pytest
from openpyxl import load_workbook

from portal.audit.models import Entry
from portal.core.tariff import PARAMETERS
from portal.intake.models import Mapping
from portal.lists import pages
from portal.records.models import OtherName
from tests.support import billing, make
from tests.support.portal import assess, issue


@pytest.fixture
def fleet(people):
    """Three charges, of $4,500, $750 and nothing."""
    billing.charge()
    for name, mw in (("=ALDER()", 102), ("CLEAN", 90)):
        assess(make.resource(name), billing.limit(resource=name), meter=make.readings(("12:00", "16:00", mw)), of=name)
    return people


def names(who, query=""):
    return [each.resource.name for each in who.client.get(f"/charges/?{query}").context["list"].page]


def rows(response):
    return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))


def test_charges_open_on_those_with_money_or_a_question(fleet):
    assess(make.resource("UNREAD"), billing.limit(resource="UNREAD"))
    assert set(names(fleet.owner)) == {"RIDGE", "=ALDER()", "UNREAD"}
    assert "Show all 4" in fleet.owner.client.get("/charges/").text
    assert len(names(fleet.owner, "status=all")) == fleet.owner.api.get("/api/v1/charges/").json()["count"] == 4


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("sort=charge", ["CLEAN", "=ALDER()", "RIDGE"]),
        ("sort=-charge", ["RIDGE", "=ALDER()", "CLEAN"]),
        ("sort=largest", ["RIDGE", "=ALDER()", "CLEAN"]),
        ("find=alder+llc", ["=ALDER()"]),
        ("find=%25", []),
    ],
)
def test_the_address_sorts_and_finds(fleet, query, expected):
    assert names(fleet.owner, f"status=all&{query}") == expected


def test_the_total_follows_what_is_found(fleet):
    assert 'id="total">$750.00' in fleet.staff.client.get("/charges/?find=alder").text


@pytest.mark.parametrize("query", ["sort=current__inputs", "find=%00", "first=soon&download=csv"])
def test_a_bad_address_lists_nothing(fleet, query):
    response = fleet.owner.client.get(f"/charges/?{query}")
    assert (response.status_code, "RIDGE</b>" in response.text) == (400, False)


def test_a_file_has_every_page_as_filtered_and_sorted_and_is_audited(fleet, monkeypatch):
    monkeypatch.setattr("ftc.charges.list_page.PAGE_SIZE", 1)
    page = fleet.owner.client.get("/charges/?sort=charge&page=2").text
    as_csv, as_workbook = (link.replace("&amp;", "&") for link in re.findall(r'href="([^"]*download=[^"]*)"', page))
    assert [(row["resource"], row["charge"]) for row in rows(fleet.owner.client.get(as_csv))] == [
        ("'=ALDER()", "750.00"),
        ("RIDGE", "4500.00"),
    ]
    sheet = load_workbook(io.BytesIO(fleet.owner.client.get(as_workbook).content)).active
    assert (sheet["D2"].value, sheet["D2"].data_type, sheet["K2"].value) == ("=ALDER()", "s", 750)
    assert Entry.objects.filter(action="file.downloaded").count() == 2
    assert rows(fleet.outsider.client.get(as_csv)) == []


def test_a_file_past_the_limit_is_refused(fleet, monkeypatch):
    monkeypatch.setattr(pages, "MOST_ROWS", 1)
    response = fleet.owner.client.get("/charges/?download=csv")
    assert (response.status_code, "Too many rows" in response.text) == (400, True)


def test_a_private_list_leaves_no_trace_for_staff(people):
    assert people.owner.client.get("/notes/?download=csv")["Content-Type"].startswith("text/csv")
    assert not Entry.objects.filter(action="file.downloaded").exists()


def test_a_filtered_ledger_keeps_its_true_balance(people):
    billing.issued(people)
    billing.correct(("13:00", "13:15", 100))
    issue(people.staff.user)
    path = f"/statements/ledger/{people.owner.user.customer_id}/?find=correction&download=csv"
    assert [(row["amount"], row["billed_to_date"]) for row in rows(people.owner.client.get(path))] == [
        ("-1500.00", "3000.00")
    ]


def test_the_audit_trail_opens_with_tariff_and_waiver_changes_and_without_readings(people):
    billing.charge()
    for item in (make.tariff("rate_floor", "2030-01-01", "600"), make.waiver("13:00", "13:15")):
        assess(item)
    assess(meter=make.readings(("16:00", "17:00", 1)))
    subjects = [each.subject for each in people.staff.client.get("/audit/").context["list"].page]
    assert ({"tariff", "waivers"} <= set(subjects), "meter" in subjects) == (True, False)


def test_the_tariff_is_a_list_with_a_row_to_link_to_for_each_parameter(people):
    assess(make.tariff("rate_floor", "2030-01-01", "600"))
    found = rows(people.owner.client.get("/settlement/tariff/?find=comply+rate_floor&sort=-start&download=csv"))
    assert [(row["start"], row["value"]) for row in found] == [("2030-01-01", "600"), ("", "500")]
    page = people.owner.client.get("/settlement/tariff/").text
    assert sorted(re.findall(r'<tr id="(\w+)"', page)) == sorted(PARAMETERS)


def test_two_lists_on_a_page_are_asked_for_apart(people):
    Mapping.objects.create(name="Historian", settings={"unit": "kW"})
    OtherName.objects.bulk_create(OtherName(name=name, resource="RIDGE") for name in ("RDG.NET", "M17"))
    mappings, names = (
        rows(people.staff.client.get(f"/data/mappings/?names-find=net&{asked}=csv"))
        for asked in ("download", "names-download")
    )
    assert mappings == [{"name": "Historian", "settings": "Unit: kW"}]
    assert names == [{"name": "RDG.NET", "resource": "RIDGE"}]
