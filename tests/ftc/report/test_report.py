"""The report's figures, in each of its forms. See tests.support.billing for RIDGE's charge of $4,500."""

import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core import mail

from ftc.report import emails, queries, tables
from ftc.report.periods import Period
from portal.audit.models import Entry
from portal.billing.disputes.models import Step
from portal.core import facts
from portal.jobs import queue
from portal.records import operations as records
from tests.support import billing, make, walk
from tests.support.access import person
from tests.support.portal import assess

LATER = make.at("2026-02-01 00:00")
LATE = [("13:00", "13:40", 112), ("13:40", "14:00", 100)]  # 12 MW over for ten minutes of the window is $1,000


def report(who, period="2025-06", **more):
    return queries.report(who.user, Period.named(period, LATER), LATER, **more)


def table(made, title):
    return next(each for each in tables.tables(made) if each.title.startswith(title))


def enter_bill(dollars, plant="", month=date(2025, 6, 1)):
    dataset = facts.Dataset(invoices=[facts.Invoice("Ridge Wind LLC", month, Decimal(dollars), plant)])
    records.store(dataset, "a test", make.NOW)


@pytest.fixture
def june(own):
    limit = make.order("L1", "13:20", ("13:20", "14:00", 100))
    assess(make.resource(), make.tag(), limit, meter=make.readings(*LATE), midc=billing.INDEX)
    return own


def test_a_month_gives_its_orders_energy_and_dollars(june):
    enter_bill("1200.00")
    assert tables.totals(report(june.owner)) == (1, 1, 20, 4, 1000, 1200, 0, 0, "Readings cover only part of 1 month.")
    [event] = table(report(june.owner), "The costliest").rows
    assert event.cells[2:] == ["Congestion limit L1", "It took 20 minutes to comply.", 1000]


def test_the_page_the_pdf_and_the_workbook_hold_the_same_rows(june):
    enter_bill("1200.00")
    page, pdf, book = (
        june.admin.client.get(f"/report/{name}?period=2025") for name in ("", "report.pdf", "report.xlsx")
    )
    sheets = openpyxl.load_workbook(io.BytesIO(book.content))
    for each in tables.tables(report(june.admin, "2025")):
        assert sheets[each.title].max_row == 1 + len(each.rows) + bool(each.total)
    assert [cell.value for cell in sheets["By plant"][2]][:7] == ["RIDGE", 1, 1, 20, 4, 1000, "Not known"]
    for text in (page.text, " ".join(walk.words(pdf.content).split())):
        assert all(each in text for each in ("$1,000.00", "$1,200.00", "It took 20 minutes", "Not known", "Jun 2025"))
    assert Entry.objects.filter(action="file.downloaded").count() == 2


def test_what_is_not_known_is_not_zero(june):
    assess(make.resource("KNOLL"), meter=make.readings(("13:00", "14:00", 50)), of="KNOLL")  # it has no tags
    assert tables.totals(report(june.owner, "2025-05"))[:6] == (None,) * 6
    knoll, ridge = table(report(june.owner), "By plant").rows
    assert (knoll.cells[1:7], ridge.cells[5:7]) == ([None] * 6, [1000, None])
    assert tables.remarks(report(june.owner)) == [
        "There are no signals for KNOLL, so any Limit is left out.",
        "Readings or orders are missing for 1 plant-month. Readings cover only part of 1 plant-month.",
    ]
    assess(make.tag(tag_id="KNOLL-TAG", resource="KNOLL"))
    assert table(report(june.owner), "By plant").rows[0].cells[1:6] == [0, 0, "–", 0, 0]
    assert table(report(june.owner), "Trend").rows[0].cells == ["KNOLL", None]
    assess(meter=make.readings(("2025-06-01 00:00", "2025-07-01 00:00", 50), seconds=3600), of="KNOLL")
    assert table(report(june.owner), "Trend").rows[0].cells == ["KNOLL", 0]
    assert table(report(june.owner), "By plant").rows[0].cells[-1] == ""


def test_a_whole_companys_bill_is_in_the_total_and_in_no_plants_row(june):
    enter_bill("1200.00")
    by_plant = table(report(june.owner), "By plant")
    assert [row.cells[6] for row in by_plant.rows] + [by_plant.total[6]] == [None, 1200, 1200]
    assert tables.totals(report(june.owner, resource="RIDGE")).billed is None
    assert tables.totals(report(person("limited", june.owner.user.customer, plants=["RIDGE"]))).billed is None


def test_an_episode_across_a_months_end_is_shared_by_the_minute(own):
    start, stop = "2025-06-30 23:30", "2025-07-01 00:15"
    limit = make.order("L1", "2025-06-30 20:00", (start, stop, 100))
    assess(make.resource(), limit, meter=make.readings(("2025-06-30 23:00", "2025-07-02 02:00", 112)))
    year = report(own.owner, "2025")
    assert [(row.cells[1], row.cells[5]) for row in table(year, "By month").rows[5:7]] == [(1, 3000), (0, 1500)]
    assert table(year, "Trend").rows[0].cells[:4] == ["RIDGE", 3000, 1500, None]
    assert [tables.totals(report(own.owner, key)).estimated for key in ("2025-06", "2025-07")] == [3000, 1500]


def test_the_25_hour_day_is_timed_in_real_minutes(own):
    given, met, stop = "2025-11-02 01:50-07:00", "2025-11-02 01:20-08:00", "2025-11-02 02:00-08:00"
    meter = make.readings(("2025-11-02 00:00", met, 112), (met, stop, 100))
    assess(make.resource(), make.order("L1", given, (given, stop, 100)), meter=meter)
    assert tables.totals(report(own.owner, "2025-11"))[:4] == (1, 1, 30, 8)


def test_on_the_operators_portal_statements_and_disputes_give_the_dollars(people):
    billing.issued(people)
    billing.act(people.owner, billing.dispute(people, keys=[billing.C]), Step.WITHDRAWN)
    dispute = billing.dispute(people, keys=[billing.A, billing.B])
    assert tables.totals(report(people.owner))[4:8] == (4500, 4500, 3000, 0)
    billing.decide(people, dispute, "adjusted", relief=400_00)
    assert tables.totals(report(people.owner))[4:8] == (4500, 4500, 3000, 400)
    assert tables.totals(report(people.outsider))[4:8] == (None, None, 0, 0)


@pytest.mark.parametrize("period", ["2025-13", "June", "0001", "9999", "2025-06\0"])
def test_a_wrong_period_is_refused_with_no_figures(june, period):
    for name in ("", "report.pdf"):
        response = june.owner.client.get(f"/report/{name}", {"period": period})
        assert (response.status_code, "$1,000.00" in response.text) == (400, False)


def test_the_page_opens_on_the_latest_month_with_orders(june):
    assert "Dispatch orders and penalties, June 2025" in june.owner.client.get("/report/").text


def test_an_empty_copy_has_a_report(own):
    assert [own.admin.client.get(f"/report/{name}").status_code for name in ("", "report.pdf", "report.xlsx")] == [
        200
    ] * 3


def sent_by(text):
    mail.outbox.clear()
    emails.sweep(make.at(text))
    queue.run_due(lambda: make.at(text))
    return mail.outbox


def test_each_months_report_is_emailed_once_to_those_who_asked(june):
    emails.subscribe(june.owner.user, True, make.at("2025-06-20 12:00"))
    assert not sent_by("2025-07-02 23:59")
    [email] = sent_by("2025-07-03 00:00")
    assert (email.to, email.subject) == (["owner@example.test"], "Dispatch orders and penalties, June 2025")
    assert "We estimate $1,000.00" in email.body
    assert [name for name, *_ in email.attachments] == [f"report-2025-06-ridge-wind-llc.{s}" for s in ("pdf", "xlsx")]
    assert not sent_by("2025-07-03 00:01")
    assert [each.subject for each in sent_by("2026-01-02 12:00")] == ["Dispatch orders and penalties, November 2025"]


def test_the_page_starts_and_stops_the_emails(june):
    assert "The next comes on" in june.owner.client.post("/report/", {"monthly": ""}, follow=True).text
    assert "Email me each" in june.owner.client.post("/report/", follow=True).text
    assert not sent_by("2099-01-05 00:00")
