import csv
import io
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from ftc.close.models import BillingFile
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.models import Request
from portal.billing.statements.models import Statement
from tests.support import billing, make
from tests.support.closing import PAGE, issue, judge, provisional
from tests.support.portal import assess, run_jobs


@pytest.fixture
def two(people):
    """$4,500 for Ridge and $1,000 for Vale, both ready."""
    billing.charge()
    provisional("VALE", "Vale Power")
    judge(people, "bill")
    return people


def totals():
    return list(Statement.objects.order_by("pk").values_list("customer_name", "cents"))


def test_all_are_issued_at_once_and_only_once(two):
    seen = two.staff.client.get(PAGE).context["seen"]
    statuses = [two.staff.client.post(PAGE, {"action": "issue", "seen": seen}).status_code for _ in range(2)]
    assert (statuses, totals()) == ([302, 409], [("Ridge Wind LLC", 4500_00), ("Vale Power", 1000_00)])


def test_figures_that_were_not_seen_are_not_issued(two):
    seen = two.staff.client.get(PAGE).context["seen"]
    assess(meter=make.readings(("13:00", "13:05", 113)))
    assert two.staff.client.post(PAGE, {"action": "issue", "seen": seen}).status_code == 409
    assert totals() == []


@pytest.fixture
def asked(two, settings):
    settings.SECOND_APPROVER_ABOVE = Decimal(5000)
    assert "Ask to issue 2 statements for $5,500.00" in two.staff.client.get(PAGE).text
    issue(two)
    return Request.objects.get()


def test_above_the_threshold_a_second_person_approves(two, asked):
    page = two.staff.client.get(asked.get_absolute_url()).text
    assert (totals(), "bills $5,500.00 on 2 statements" in page) == ([], True)
    assert two.staff.client.post(asked.get_absolute_url(), {"action": "approve", "seen": asked.seen}).status_code == 409
    approvals.approve(billing.second_staff(), asked.pk, asked.seen, make.NOW)
    run_jobs()
    assert (Request.objects.get().state, [cents for _, cents in totals()]) == ("done", [4500_00, 1000_00])


@pytest.mark.parametrize("change", ["readings", "judgement"])
def test_a_change_while_it_waits_issues_nothing(two, asked, change):
    if change == "readings":
        assess(meter=make.readings(("13:00", "13:05", 113)))
    else:
        judge(two, "undo")
    approvals.approve(billing.second_staff(), asked.pk, asked.seen, make.NOW)
    run_jobs()
    assert (Request.objects.get(pk=asked.pk).state, totals()) == ("outdated", [])


def test_a_held_correction_is_not_issued(two, settings):
    issue(two)
    settings.SECOND_APPROVER_ABOVE = Decimal(100)
    assess(meter=make.readings(("13:00", "13:15", 100)))
    context = two.staff.client.get(PAGE).context
    assert (context["ready"], "waits for a second person" in context["open"][0].questions[0]) == ([], True)


def test_what_changed_says_why(two):
    issue(two)
    billing.correct(("13:00", "13:15", 100))
    assess(billing.limit("15:00", "15:15", "L2"))
    found = [(each.entry.pending.cents, each.why) for each in two.staff.client.get(PAGE).context["changes"].rows]
    (lowered, why), late = sorted(found)
    assert (lowered, why.endswith("after changes to readings.")) == (-1500_00, True)
    assert late == (1500_00, "It was not on the month's statement.")


def test_the_close_opens_on_the_month_that_has_work_or_was_issued_last(two):
    assert two.staff.client.get("/close/").url == PAGE
    issue(two)
    assert two.staff.client.get("/close/").url == PAGE


def export(people):
    assert people.staff.client.post(PAGE, {"action": "export"}).status_code == 302
    return people.staff.client.get(BillingFile.objects.latest("pk").get_absolute_url()).content


def records(content):
    return list(csv.DictReader(io.StringIO(content.decode())))


def test_the_file_has_each_line_and_control_totals_that_equal_the_statements(two):
    issue(two)
    billing.decide(two, billing.dispute(two), "adjusted", 250_01)
    rows = records(export(two))
    assert [(r["record"], r["cause"], r["amount"], r["control_lines"], r["control_amount"]) for r in rows] == [
        ("line", "charge", "4500.00", "", ""),
        ("statement_total", "", "", "1", "4500.00"),
        ("line", "charge", "1000.00", "", ""),
        ("statement_total", "", "", "1", "1000.00"),
        ("line", "decision", "-250.01", "", ""),
        ("statement_total", "", "", "1", "-250.01"),
        ("file_total", "", "", "3", "5249.99"),
    ]
    assert rows[4]["adjusts"] == f"{rows[0]['statement']} line 1"


def test_exporting_again_gives_the_same_file_and_a_later_credit_goes_in_its_own(two):
    issue(two)
    first = export(two)
    assert (export(two), BillingFile.objects.count()) == (first, 1)
    billing.correct(("13:00", "13:15", 100))
    issue(two)
    assert [row["amount"] for row in records(export(two)) if row["record"] == "line"] == ["-1500.00"]
    assert two.staff.client.get(BillingFile.objects.earliest("pk").get_absolute_url()).content == first
    with pytest.raises(DatabaseError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("UPDATE close_billingfile SET cents = 0")


def test_a_month_with_no_statement_has_no_file(two):
    response = two.staff.client.post(PAGE, {"action": "export"})
    assert (response.status_code, BillingFile.objects.count()) == (409, 0)
