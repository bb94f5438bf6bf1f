"""An own copy's home page."""

import re
from datetime import date
from decimal import Decimal

import pytest

from ftc.overview import attention, checklist
from portal.core import facts
from portal.records import operations as records
from tests.support import billing, make
from tests.support.portal import assess

JULY = make.at("2025-07-10 12:00")


def missing(who):
    return {step.need.title: step.lacking for step in checklist.steps(who.user)[0] if not step.done}


def heading(who):
    return re.search("<h1>(.*)</h1>", who.client.get("/", follow=True).text)[1]


def enter_bill(dollars):
    invoice = facts.Invoice("Ridge Wind LLC", date(2025, 6, 1), Decimal(dollars))
    records.store(facts.Dataset(invoices=[invoice]), "a test", make.NOW)


def test_the_checklist_leads_from_plants_to_a_checked_month(own):
    assert heading(own.admin) == "Next: plants"
    assess(make.resource(), make.resource("KNOLL"), meter=make.readings(("13:00", "14:00", 112)))
    assert missing(own.admin) == {
        "Meter readings": ("KNOLL",),
        "Tag profiles": ("KNOLL", "RIDGE"),
        "A month's bill": (),
    }
    tags = make.tag(), make.tag(tag_id="KNOLL-TAG", resource="KNOLL")
    assess(*tags, meter=make.readings(("13:00", "14:00", 50)), of="KNOLL")
    assert heading(own.admin) == "Next: a month&#x27;s bill"
    enter_bill("0")
    assert heading(own.admin) == "Nothing needs you now"


def test_an_analyst_sees_only_its_own_plants_and_no_link_that_it_cannot_open(own):
    assess(make.resource(), make.resource("VALE", "Vale Power"))
    page = own.owner.client.get("/today/").text
    assert ("RIDGE" in page, "VALE" in page, "/data/" in page) == (True, False, False)


def test_a_plant_operator_starts_at_the_advisor(own):
    assert own.teammate.client.get("/").url == "/advisor/"


@pytest.mark.parametrize(
    ("bill", "now", "expected"),
    [
        (None, make.at("13:10"), ["An order is in force for RIDGE."]),
        (None, JULY, ["We estimate $4,500.00 for June 2025 that no bill has been entered for."]),
        ("4500.00", JULY, []),
        (
            "4700.00",
            make.at("2028-01-01 00:00"),
            ["Ridge Wind LLC's bill for June 2025 is $200.00 more than your data accounts for."],
        ),
    ],
)
def test_home_says_what_needs_a_person(own, bill, now, expected):
    billing.charge()
    if bill:
        enter_bill(bill)
    assert [each.sentence for each in attention.items(own.owner.user, now)] == expected
