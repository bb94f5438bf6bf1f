from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from ftc.notices import costs
from portal.billing.disputes import decisions
from portal.billing.disputes.models import Outcome, Step
from portal.billing.disputes.thread import Message
from portal.notify.models import UndeliveredEmail
from portal.ops.models import Feed
from tests.support import billing, closing, make
from tests.support.access import person
from tests.support.portal import assess

NOW = make.NOW + timedelta(days=2)


@pytest.fixture(autouse=True)
def _frozen(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)


def items(who):
    found = who.client.get("/today/").context["items"]
    assert {who.client.get(each.link, follow=True).status_code for each in found} <= {200}
    return [(each.step, each.cents, each.due_date) for each in found]


def test_each_role_lands_on_its_own_first_page(people):
    landed = [who.client.get("/").url for who in (people.staff, people.owner, people.teammate)]
    assert landed == ["/today/", "/today/", "/advisor/"]


def test_staff_see_what_waits_by_deadline_with_its_dollars(people):
    billing.issued(people)
    dispute = billing.dispute(people)
    costs.record_measure(people.staff.user, people.owner.user.customer, date(2025, 6, 10), 700_00, "Redispatch.", NOW)
    closing.provisional("VALE", "Vale Power")
    Feed.objects.create(user=people.feed.user, table="meter", heard_at=make.NOW, alert_minutes=5)
    UndeliveredEmail.objects.create(written_at=NOW, given_up_at=NOW, job_payload={})
    assert items(people.staff) == [
        ("Check the source", None, None),
        ("Send again", None, None),
        ("Give the notice", 700_00, date(2025, 7, 10)),
        ("Start the review", 4500_00, dispute.due_date),
        ("Export", 4500_00, None),
        ("Close the month", 1700_00, None),
    ]
    assert items(people.owner) == []


def test_an_approval_waits_only_for_those_who_can_give_it(people, settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(100)
    billing.charge()
    closing.issue(people)
    billing.second_staff()
    approval = ("Approve or reject", 4500_00, None)
    assert (approval in items(people.staff), approval in items(person("second", None))) == (False, True)


def test_an_analyst_sees_what_staff_have_asked_and_no_other_customer_does(people):
    billing.issued(people)
    dispute = billing.dispute(people)
    billing.act(people.staff, dispute, Step.ASKED)
    assert (items(people.owner), items(people.outsider)) == ([("Answer", 4500_00, dispute.due_date)], [])


def test_a_charge_for_review_waits_until_it_is_issued(people, settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(100_000)
    ocbr = make.curtailment("C1", "12:00", ("13:00", "13:30", 100), cause="ocbr")
    meter = make.readings(("12:00", "16:00", 112))
    assess(make.resource(), make.tag(), ocbr, billing.limit(stop="13:30", mw=140), meter=meter, midc=billing.INDEX)
    assert "Judge them" in [step for step, _, _ in items(people.staff)]
    closing.judge(people, "bill"), closing.issue(people)
    assert [step for step, _, _ in items(people.staff)] == ["Export"]


def test_a_decision_that_waits_for_approval_keeps_its_disputes_deadline(people, settings):
    billing.issued(people)
    dispute = billing.dispute(people)
    settings.SECOND_APPROVER_ABOVE = Decimal(100)
    seen = decisions.preview(dispute, Outcome.WAIVED, 0, NOW).seen
    decisions.decide(people.staff.user, dispute, Outcome.WAIVED, 0, seen, Message("It was our fault."), NOW)
    billing.second_staff()
    assert items(person("second", None))[0] == ("Approve or reject", 4500_00, dispute.due_date)
