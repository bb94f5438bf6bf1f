import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from ftc.notices.models import Cost, Document, Penalty
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.models import Step
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from tests.support import billing
from tests.support.notices import post, reminded
from tests.support.portal import issue

FINDINGS = {"findings_date": "2025-06-30", "authority": "WECC", "amount": "10000.01", "findings": "Vale and Ridge."}


def dispute(people, cost, ground):
    kind, message = KINDS[cost.kind], Message("We disagree.")
    return disputes.file(people.owner.user, kind, cost.pk, [str(cost.pk)], ground, None, message, timezone.now())


def notice(people, cost, expect=302, day="2025-07-01"):
    return post(people.staff, cost.get_absolute_url(), "notice", expect, notice_date=day)


@pytest.fixture
def penalty(people):
    """Self-reported on June 10, against Ridge Wind and Vale Power."""
    report = {"standard": "TOP-001", "reported_date": "2025-06-10", "basis": "Ridge ran over."}
    url = post(people.staff, "/notices/penalties/new/", "report", customer=people.owner.user.customer_id, **report).url
    post(people.staff, url, "add", customer=people.outsider.user.customer_id, basis="Vale ran over.")
    return url, *Cost.objects.order_by("pk")


def find(people, penalty, mine, theirs, expect=302, **more):
    url, ridge, vale = penalty
    shares = {f"share_{ridge.pk}": mine, f"share_{vale.pk}": theirs}
    return post(people.staff, url, "find", expect, **FINDINGS | shares | more)


def test_a_penalty_goes_from_self_report_to_a_statement_a_dispute_and_a_credit(people, penalty):
    url, ridge, vale = penalty
    assert (people.owner.client.get(ridge.get_absolute_url()).status_code, billing.readers()) == (404, [])
    notice(people, ridge)
    assert billing.readers() == ["owner", "teammate"]
    post(people.staff, url, "allege", alleged_date="2025-06-20", proposed="20000")
    assert {each.to[0].split("@")[0] for each in billing.emails() if "$20,000.00" in each.body} == {"owner", "teammate"}
    find(people, penalty, "66.6667", "33.3333")
    assert [each.cents for each in Cost.objects.order_by("pk")] == [666_668, 333_333]
    assert not any("Vale" in each.body for each in billing.emails())
    assert not any("Vale" in people.owner.client.get(page).text for page in (ridge.get_absolute_url(), "/notices/"))

    issue(people.staff.user, timezone.now())
    assert (billing.net(people), billing.net(people, "outsider")) == (666_668, 0), "Vale has had no notice"
    notice(people, vale)
    (letter,) = (each.body for each in billing.emails() if "Notice, given" in each.subject)
    assert all(words in letter for words in ("Vale ran over", "$20,000.00", "33.3333%, which is $3,333.33"))
    assert "Dispute this" in people.owner.client.get(ridge.get_absolute_url()).text
    filed = dispute(people, ridge, "share")
    assert people.staff.client.get(filed.get_absolute_url()).status_code == 200
    find(people, penalty, "50", "33.3333", why="Senior representatives agreed.")
    billing.decide(people, filed, "adjusted", now=timezone.now())
    assert billing.net(people) == 500_001
    assert "$1,666.67" in people.staff.client.get(url).text  # what BPA bears


@pytest.mark.parametrize(
    ("shares", "more", "cause"),
    [
        (("60", "40.0001"), {}, "add up to 100.0001%"),
        (("-1", "40"), {}, "greater than or equal to 0"),
        (("60", ""), {}, "required"),
        (("60", "40"), {"amount": "1.005"}, "no more than 2 decimal places"),
        (("60", "40"), {"findings_date": "2025-06-09"}, "before the self-report"),
        (("60", "40"), {"findings_date": "2025-07-02"}, "in the future"),
    ],
)
def test_bad_findings_are_refused_whole(people, penalty, shares, more, cause):
    assert cause in find(people, penalty, *shares, 400, **more).text
    assert (Penalty.objects.get().cents, {each.cents for each in Cost.objects.all()}) == (None, {None})


def test_findings_change_only_with_a_reason_and_a_customer_is_added_once(people, penalty):
    find(people, penalty, "60", "40")
    find(people, penalty, "10", "10", 400)
    again = post(people.staff, penalty[0], "add", 400, customer=people.owner.user.customer_id, basis="Again")
    assert "part of this penalty already" in again.text
    assert (
        "Correct the findings first" in post(people.staff, penalty[1].get_absolute_url(), "withdraw", 400, why="x").text
    )


def test_a_notice_is_due_on_day_30_and_staff_alone_are_reminded(people, penalty, travel):
    _, ridge, vale = penalty
    assert [reminded(f"2025-07-{day} 12:00") for day in ("02", "03")] == [[], ["staff"] * 2]
    travel("2025-07-10 23:59")
    assert people.staff.client.get("/notices/").context["overdue"] == 0
    notice(people, ridge, day="2025-07-10")
    travel("2025-07-11 00:00")
    assert [each.subject for each in people.staff.client.get("/notices/?overdue=on").context["deadlines"]] == [vale]
    assert people.outsider.client.get("/notices/").context["deadlines"] == []
    notice(people, vale, day="2025-07-11")
    assert "1 day late" in people.outsider.client.get(vale.get_absolute_url()).text
    assert "in time" in people.owner.client.get(ridge.get_absolute_url()).text
    notice(people, vale, 409)


def measure(people, expect=302, **changes):
    fields = {
        "customer": people.owner.user.customer_id,
        "incurred_date": "2025-06-10",
        "amount": "1234.56",
        "basis": "Redispatch",
    }
    file = SimpleUploadedFile("cost.csv", b"1234.56")
    response = post(people.staff, "/notices/measures/new/", "measure", expect, documents=file, **fields | changes)
    return Cost.objects.get() if expect == 302 else response


def test_a_measures_data_lasts_a_year_from_its_notice_and_through_a_dispute(people, travel):
    cost = measure(people, charge=billing.charge().pk)
    file = f"/notices/documents/{Document.objects.get().pk}/"
    assert people.owner.client.get(file).status_code == 404
    assert "Alternative measure" not in people.owner.client.get(f"/charges/{cost.charge_id}/").text
    notice(people, cost)
    issue(people.staff.user, timezone.now())
    assert billing.net(people) == 450_000 + 123_456
    billing.emails()
    assert [reminded(f"2026-{day} 12:00") for day in ("05-31", "06-01", "07-02")] == [[], ["owner", "teammate"], []]
    travel("2026-07-01 23:59")  # day 365
    assert people.owner.client.get(file).content == b"1234.56"
    travel("2026-07-02 00:00")
    gone = people.owner.client.get(file)
    assert (gone.status_code, "through July 1, 2026" in gone.text) == (410, True)
    assert people.staff.client.get(file).status_code == 200
    assert people.staff.client.get("/notices/").context["deadlines"] == []
    filed = dispute(people, cost, "amount")
    assert people.owner.client.get(file).status_code == 200
    billing.act(people.owner, filed, Step.WITHDRAWN, now=timezone.now())
    assert people.owner.client.get(file).status_code == 410


def test_a_corrected_measure_is_credited_and_its_drafts_stay_with_staff(people):
    cost = measure(people)
    url = cost.get_absolute_url()
    post(people.staff, url, "correct", amount="1000", basis="Redispatch", why="That was Vale's figure.")
    notice(people, cost)
    issue(people.staff.user, timezone.now())
    post(people.staff, url, "correct", 400, amount="1000.00", basis="Redispatch", why="Nothing")
    post(people.owner, url, "correct", 409, amount="0", basis="Redispatch", why="Please")
    post(people.staff, url, "correct", amount="0", basis="Redispatch", why="Another cause was found.")
    page = people.owner.client.get(url).text
    assert ("was $1,000.00, and is now $0.00" in page, "Vale" in page) == (True, False)
    assert [each.cents for each in issue(people.staff.user, timezone.now())] == [-100_000]


def test_a_cost_recorded_in_error_is_withdrawn_unseen(people):
    cost = measure(people)
    post(people.staff, cost.get_absolute_url(), "withdraw", why="The wrong customer.")
    notice(people, cost, 409)
    assert (reminded("2025-09-01 12:00"), issue(people.staff.user, timezone.now())) == ([], [])
    assert people.owner.client.get(cost.get_absolute_url()).status_code == 404


def test_a_measure_cannot_point_at_another_customers_charge(people):
    theirs = {"charge": billing.charge().pk, "customer": people.outsider.user.customer_id}
    assert "another customer" in measure(people, 400, **theirs).text
    assert "no charge with that number" in measure(people, 400, charge=10**30).text
    assert not Cost.objects.exists()


def test_a_cost_or_a_self_report_cannot_come_before_its_failure_to_comply(people):
    charge, cause = billing.charge().pk, "on June 10, 2024, is before the failure to comply"
    assert cause in measure(people, 400, charge=charge, incurred_date="2024-06-10").text
    report = {"standard": "TOP-001", "reported_date": "2024-06-10", "basis": "It ran over.", "charge": charge}
    refused = post(
        people.staff, "/notices/penalties/new/", "report", 400, customer=people.owner.user.customer_id, **report
    )
    assert cause in refused.text
    assert (Cost.objects.exists(), Penalty.objects.exists()) == (False, False)
