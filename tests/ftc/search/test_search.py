from datetime import date
from decimal import Decimal

import pytest

from ftc.charges.bills import store_upload
from portal.billing.statements.models import Statement
from portal.core import facts
from portal.records.models import Invoice, Tag
from tests.support import billing, make
from tests.support.access import person
from tests.support.portal import assess


def found(who, text):
    response = who.client.get("/search/", {"q": text})
    assert response.status_code == 200
    return {name: [each.link for each in rows] for name, rows in response.context["groups"]}


@pytest.fixture
def charge(people):
    assess(make.resource(), make.tag(), make.bill("13:00", 3000, 1500, invoice="INV-77"))
    total = facts.Invoice("Ridge Wind LLC", date(2025, 6, 1), Decimal(5), invoice="TOTAL-9")
    store_upload(facts.Dataset(invoices=[total]), people.owner.user, "total", make.NOW)
    return billing.issued(people)


def test_each_kind_of_thing_is_found_by_its_owner_and_by_no_other_customer(people, charge):
    dispute, page, statement = billing.dispute(people), f"/charges/{charge.pk}/", Statement.objects.get()
    wanted = {
        "ridge": ("Plants and loads", "/charges/?resource=RIDGE&customer=&status=all"),
        "wind  RIDGE": ("Customers", "/charges/?customer=Ridge+Wind+LLC"),
        "0012345": ("Tags", f"/settlement/tags/{Tag.objects.get().pk}/"),
        make.TAG: ("Tags", f"/settlement/tags/{Tag.objects.get().pk}/"),
        "order l1": ("Orders", page),
        f"#{charge.pk}": ("Failure to Comply charges", page),
        f"Charge {charge.pk}": ("Failure to Comply charges", page),
        "inv-77": ("Invoices", "/bills/?resource=RIDGE&month=2025-06"),
        "TOTAL-9": ("Invoices", Invoice.objects.get().get_absolute_url()),
        str(statement): ("Statements", statement.get_absolute_url()),
        str(dispute): ("Disputes and claims", dispute.get_absolute_url()),
        **dict.fromkeys(["2025-06-10", "6/10/2025", "Jun 10, 2025", "june 2025"], ("Failure to Comply charges", page)),
    }
    for text, (group, link) in wanted.items():
        theirs = found(people.owner, text)
        assert link in theirs[group], text
        assert {people.owner.client.get(each).status_code for its in theirs.values() for each in its} == {200}, text
        assert group not in found(people.outsider, text), text


def test_a_user_who_is_limited_to_another_plant_finds_nothing(people, charge):
    limited = person("limited", people.owner.user.customer, plants=["ANOTHER"])
    assert [found(limited, text) for text in ("ridge", "0012345", "L1", str(charge.pk), "INV-77", "S-0")] == [{}] * 6


@pytest.mark.parametrize("text", ["%", "9" * 40, "²", "<b>x", "0001-01-01", "9999-12", "a " * 100, ""])
def test_odd_words_find_nothing_and_stay_text(people, charge, text):
    assert set(found(people.owner, text)) <= {"Tags"}
    assert "<b>x" not in people.owner.client.get("/search/", {"q": text}).text


@pytest.mark.parametrize("text", ["\0", "x" * 201])
def test_words_past_the_limits_are_refused(people, text):
    assert people.owner.client.get("/search/", {"q": text}).status_code == 400
