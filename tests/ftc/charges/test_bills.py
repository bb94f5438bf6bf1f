import shutil

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from ftc import cli
from ftc.rules import bills
from ftc.rules.assessment import assess_dataset
from portal.audit.models import Entry
from portal.files.errors import InputError
from portal.records.models import Bill
from tests.support import billing, cases, downloads, make
from tests.support.make import bill
from tests.support.portal import assess

HEADER = "resource,start,kwh,charge,invoice\n"


@pytest.mark.parametrize(
    ("billed", "difference", "why"),
    [
        (bill("13:00", "3000.25", "1500.13"), "0.00", "Agrees"),
        (bill("13:00", "3000", "1500.13"), "0.00", "Agrees"),
        (bill("13:00", "3000.3", "1500.13"), "0.00", "Agrees"),
        (bill("13:00", "3001", "1500.13"), "0.00", "0.75 kWh more"),
        (bill("13:00", "3000", "1500.00"), "-0.13", "comes from the rounding"),
        (bill("13:00", "3000.25", "1500.12"), "-0.01", "comes from the rounding"),
        (bill("13:00", "3000.25", "3000.25"), "1500.12", "comes to $1,000.00/MWh, and the rate here is $500.00"),
        (bill("13:15", "75", "37.50"), "37.50", "within the allowance"),
        (bill("13:15", "75", "0"), "0.00", "Agrees"),
        (bill("13:30", "3000", "1500.00"), "750.00", "does not take off the $750.00 that was waived"),
        (bill("13:45", "10", "5.00"), "5.00", "No minute was over or short. 5 of its minutes have no reading"),
        (bill("15:00", "10", "5.00"), "5.00", "No order gave a minute"),
    ],
)
def test_each_difference_is_given_with_where_to_look(billed, difference, why):
    meter = make.readings(
        ("13:00", "13:15", "112.001"), ("13:15", "13:30", "100.3"), ("13:30", "13:45", 112), ("13:45", "13:55", 90)
    )
    items = make.resource(), billing.limit(stop="14:00"), make.waiver("13:30", "13:45", "0.5")
    (result,) = assess_dataset(make.dataset(*items, meter=meter, midc=billing.INDEX))
    checks = bills.check([billed], (("RIDGE", each) for each in result.intervals))
    (check,) = (each for each in checks if each.bill)
    assert (str(check.difference), check.differs, why in check.why) == (difference, why != "Agrees", True)
    assert {each.why for each in checks if not each.bill} == {"It is on no bill."}
    assert bills.totals(checks).difference == billed.charge - result.total


def test_the_command_lists_every_interval_or_only_those_that_differ(tmp_path, capsys):
    place = shutil.copytree(cases.FTC / "rate-follows-index", tmp_path / "case")
    with pytest.raises(InputError, match="needs a bills table"):
        cli.main([str(place), "--differences-only"])
    plain = downloads.ftc(place, capsys)
    right = [each for each in plain["intervals"] if each["charge"] != "0.00"]
    rows = [f"{each['resource']},{each['start']},{each['billed_kwh']},{each['charge']},T1\n" for each in right]
    (place / "bills.csv").write_text(HEADER + "".join(rows[1:]))
    every, differing = downloads.ftc(place, capsys), downloads.ftc(place, capsys, "--differences-only")
    assert ("bills" in plain, len(every["bills"]), every["total"]) == (False, len(right), plain["total"])
    assert [(each["start"], each["billed_kwh"]) for each in differing["bills"]] == [(right[0]["start"], None)]
    assert every["difference"] == differing["difference"] == f"-{right[0]['charge']}"
    cli.main([str(place), "--differences-only"])
    printed = capsys.readouterr().out
    assert (f"1 of {len(right)} intervals differ" in printed, "Agrees" in printed) == (True, False)


@pytest.fixture
def billed(people):
    charge = billing.charge()
    assess(bill("13:00", "3000", "1500.00"), bill("13:15", "3200", "1600.00", invoice="=1+1"))
    assess(bill("2025-05-31 23:45", "2", "1.00"), bill("13:00", "20", "10.00", "VALE"))
    return charge


def test_the_portal_shows_a_pacific_month_against_the_charges(people, billed):
    june = people.owner.api.get("/api/v1/bills/").json()
    assert [each["difference"] for each in june["results"]] == ["0.00", "100.00", "-1500.00"]
    assert (june["month"], june["billed_total"], june["difference"]) == ("2025-06", "3100.00", "-1400.00")
    assert people.owner.api.get("/api/v1/bills/?month=2025-05").json()["difference"] == "1.00"
    assert people.staff.api.get("/api/v1/bills/").json()["difference"] == "-1390.00"
    assert people.owner.api.get("/api/v1/bills/?month=2025-13").status_code == 400

    page = people.owner.client.get("/bills/?differences=on")
    assert [str(row.check.difference) for row in page.context["page"]] == ["100.00", "-1500.00"]
    assert "$3,100.00" in page.text
    assert "by a command on the server, it is $3,100.00" in people.owner.client.get(f"/charges/{billed.pk}/").text
    lines = people.owner.client.get("/bills/csv/?differences=on").text.splitlines()
    assert lines[1].startswith("RIDGE,2025-06-10T13:15:00-07:00,'=1+1,3200.000,3000.000,1600.00,1500.00,100.00,")
    assert (len(lines), Entry.objects.filter(action="file.downloaded").count()) == (3, 1)


def test_a_customer_not_yet_billed_for_the_month_shows_no_differences(people):
    billing.charge()
    assess(bill("13:00", "20", "10.00", "VALE"))
    assert [each["resource"] for each in people.staff.api.get("/api/v1/bills/").json()["results"]] == ["VALE"]


def upload(person, *rows):
    return person.client.post(
        "/bills/upload/", {"file": SimpleUploadedFile("b.csv", "\n".join([HEADER, *rows]).encode())}
    )


def test_a_customer_can_enter_and_correct_its_own_bill_but_not_change_bpas(people, billed):
    assert "1 new" in upload(people.owner, "RIDGE,2025-06-10 13:30,3000,15000").text
    assert "1 corrected" in upload(people.teammate, "RIDGE,2025-06-10 13:30,3000,1500").text
    assert people.staff.client.get("/bills/").text.count("Entered by the customer") == 1
    before = list(Bill.objects.values())
    refused = upload(people.owner, "RIDGE,2025-06-10 14:00,1,1", "RIDGE,2025-06-10 13:15,3000,1500")
    assert (refused.status_code, "Only staff can correct that" in refused.text) == (400, True)
    assert list(Bill.objects.values()) == before
    assert "1 corrected" in upload(people.staff, "RIDGE,2025-06-10 13:15,3000,1500").text
    assert people.owner.api.get("/api/v1/bills/").json()["differences"] == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("VALE,2025-06-10 13:00,1,1", "row 3, column resource: unknown resource"),
        ("VALES,2025-06-10 13:00,1,1", "unknown resource &quot;VALES&quot;</li>"),
        ("RIDGE,2025-06-10 13:07,1,1", "not the start of an interval"),
        ("", "holds no bill"),
    ],
)
def test_a_bad_bill_is_refused_and_hints_at_no_other_customer(people, billed, row, cause):
    refused = upload(people.owner, row)
    assert (refused.status_code, cause in refused.text, Bill.objects.count()) == (400, True, 4)


def test_a_plants_new_owner_is_not_told_the_names_of_the_old_owners_users(people, billed):
    upload(people.owner, "RIDGE,2025-06-10 13:30,3000,1500")
    assess(make.resource(customer="Vale Power"))
    assert "by the customer (owner)" in people.staff.client.get("/bills/").text
    for path in ("/bills/", "/bills/csv/", f"/charges/{billed.pk}/"):
        text = people.outsider.client.get(path).text
        assert ("a customer" in text, "(owner)" in text) == (True, False)
