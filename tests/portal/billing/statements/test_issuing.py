import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from pypdf import PdfReader

from portal.audit.models import Entry
from portal.billing.statements import operations
from portal.billing.statements.models import Line, Statement
from portal.billing.statements.operations import RefusedError
from tests.support import billing, make
from tests.support.portal import assess, issue, store

JUNE, REVIEW = date(2025, 6, 1), "/statements/review/2025/6/"


def offered(people, month=JUNE, now=make.NOW):
    return operations.offered(people.owner.user.customer_id, month, now)


def send(people, pendings, reason="", **more):
    pk = people.owner.user.customer_id
    form = {"customer": pk, f"lines-{pk}": [each.token for each in pendings], f"reason-{pk}": reason}
    return people.staff.client.post(REVIEW, form | more)


def test_staff_review_a_month_and_a_double_click_issues_one_statement(people):
    billing.charge()
    assert REVIEW in people.staff.client.get("/close/", follow=True).text
    seen = offered(people)
    assert f'value="{seen[0].token}"' in people.staff.client.get(REVIEW).text
    first, second = send(people, seen), send(people, seen)
    statement = Statement.objects.get()
    assert first.url == second.url == statement.get_absolute_url()
    assert (statement.number, statement.cents) == (f"S-{statement.customer_id:03}-0001", 450_000)
    assert [each.cents for each in statement.lines.get().postings.all()] == [150_000] * 3
    assert billing.readers() == ["owner", "teammate"]
    assert offered(people) == []
    entry = Entry.objects.get(action="statement.issued")
    assert (entry.who, entry.before["billed to date"], entry.after["billed to date"]) == ("staff", "$0.00", "$4,500.00")


def test_each_customer_has_its_own_run_of_numbers_and_all_can_be_issued_at_once(people):
    billing.charge()
    assess(billing.limit(resource="VALE"), meter=make.readings(("13:00", "14:00", 106)), of="VALE")
    customers = [person.user.customer_id for person in (people.owner, people.outsider)]
    form = {f"lines-{pk}": [each.token for each in operations.offered(pk, JUNE, make.NOW)] for pk in customers}
    stale = people.staff.client.post(REVIEW, form | {"customer": "all", f"lines-{customers[1]}": "old"})
    assert (stale.status_code, Statement.objects.count()) == (409, 0), "all or none"
    people.staff.client.post(REVIEW, form | {"customer": "all"})
    assess(billing.limit("15:00", "15:15", "L2"))
    issue(people.staff.user)
    assert list(Statement.objects.order_by("pk").values_list("sequence", "cents")) == [
        (1, 450_000),
        (1, 225_000),
        (2, 150_000),
    ]


def test_figures_that_changed_during_the_review_are_not_issued(people):
    billing.charge()
    seen = offered(people)
    billing.correct(("13:00", "13:15", 106))
    page = send(people, seen, "Keep my note")
    assert (page.status_code, Statement.objects.count()) == (409, 0)
    assert all(text in page.text for text in ("figures have changed", "$3,750.00", "Keep my note"))


def test_a_provisional_charge_is_set_apart_and_needs_a_reason(people):
    billing.charge(midc=None)
    seen = offered(people)
    page = people.staff.client.get(REVIEW)
    assert "price index does not cover" in page.text
    assert page.context["sheets"][0].ticked == set()
    assert "give a reason" in send(people, seen).text
    send(people, seen, "No index will be published.")
    assert "Issued while provisional" in Line.objects.get().note
    assess(midc=make.prices(("13:00", "14:00", 400)))
    (debit,) = issue(people.staff.user)
    assert (debit.form, debit.cents) == ("debit", 90_000)


def test_a_statement_lists_what_it_set_apart_for_good(people):
    billing.charge()
    assess(billing.limit("15:50", "16:10", "L2"))
    send(people, [each for each in offered(people) if not each.held])
    billing.correct(("16:00", "16:10", 100))
    statement = Statement.objects.get()
    assert statement.cents == 450_000
    assert "10 minutes have no reading." in people.owner.client.get(statement.get_absolute_url()).text
    assert [each.cents for each in offered(people)] == [100_000]


@pytest.mark.parametrize(
    ("change", "now", "why"),
    [
        (lambda: assess(billing.limit("13:45", None, "L2")), make.NOW, "not been released"),
        (lambda: None, make.at("13:30"), "not over yet"),
        (lambda: store(meter=make.readings(("13:00", "13:05", 90))), make.NOW, "waiting to be assessed"),
    ],
)
def test_an_unfinished_charge_cannot_be_issued_even_with_a_reason(people, change, now, why):
    billing.charge()
    change()
    tokens = [each.token for each in offered(people, now=now)]
    with pytest.raises(RefusedError, match=why):
        operations.issue(people.staff.user, people.owner.user.customer, JUNE, tokens, now, "Anyway")


def test_the_month_is_pacific_and_the_repeated_hour_is_two_hours(people):
    spans = [("2025-10-31 23:30", "2025-10-31 23:45"), ("2025-11-02 01:00-07:00", "2025-11-02 02:00-08:00")]
    orders = [make.order(f"L{n}", "2025-10-31 12:00", (*span, 100)) for n, span in enumerate(spans)]
    assess(make.resource(), *orders, meter=make.readings(*((*span, 112) for span in spans)))
    october, november = issue(people.staff.user, make.at("2025-12-01 12:00"))
    assert (october.month.month, october.cents, november.cents) == (10, 150_000, 8 * 150_000)
    labels = [each.label for each in november.lines.get().postings.all()]
    assert (labels[0], labels[4]) == ("Nov 2, 2025, 01:00 PDT", "Nov 2, 2025, 01:00 PST")


def test_every_format_has_the_same_rows_keeps_text_as_text_and_never_changes(people):
    name = "=1+1 <b>R&D</b>"
    meter = make.readings(("13:00", "14:00", "112.007"))
    assess(make.resource(name), billing.limit(resource=name), meter=meter, of=name, midc=billing.INDEX)
    (statement,) = issue(people.staff.user)
    url = statement.get_absolute_url()

    def files():
        return {kind: people.owner.client.get(f"{url}download.{kind}").content for kind in ("pdf", "xlsx", "csv")}

    first = files()
    rows = list(csv.DictReader(io.StringIO(first["csv"].decode())))
    assert [(row["start"][11:], row["kwh"], row["amount"]) for row in rows] == [
        (f"13:{minute}:00-07:00", "3001.750", "1500.88") for minute in ("00", "15", "30")
    ]
    assert (sum(Decimal(row["amount"]) for row in rows), rows[0]["resource"]) == (Decimal("4502.64"), f"'{name}")
    sheet = openpyxl.load_workbook(io.BytesIO(first["xlsx"]))["Lines"]
    assert (sheet["H2"].value, sheet["H2"].data_type) == (name, "s")
    assert [cell.value for cell in sheet["P"]] == ["amount", *[1500.88] * 3, "=ROUND(SUM(P2:P4),2)"]
    text = "".join(page.extract_text() for page in PdfReader(io.BytesIO(first["pdf"])).pages)
    page = people.owner.client.get(url).text
    assert (name in text, name in page) == (True, False)
    assert all(each in shown for each in ("$4,502.64", "$1,500.88", statement.number) for shown in (text, page))
    api = people.owner.api.get(f"/api/v1/statements/{statement.pk}/").json()
    assert (api["total"], [part["amount"] for part in api["lines"][0]["parts"]]) == ("4502.64", ["1500.88"] * 3)

    assess(meter=make.readings(("13:00", "14:00", 90)), of=name)
    issue(people.staff.user)
    assert files() == first
    assert Entry.objects.filter(action="file.downloaded", who="owner").count() == 6


def test_the_ledger_says_so_if_a_line_was_added_behind_its_back(people):
    billing.issued(people)
    url = f"/statements/ledger/{people.owner.user.customer_id}/"
    assert "does not add up" not in people.owner.client.get(url).text
    line = Line.objects.get()
    line.pk, line.position = None, 2
    line.save()
    assert "does not add up" in people.owner.client.get(url).text


@pytest.mark.parametrize(
    "path", ["review/2025/13/", "review/0/1/", f"review/{10**30}/1/", "ledger/1/none/1/", f"{10**30}/lines/{10**30}/"]
)
def test_an_address_that_names_nothing_is_a_404(people, path):
    assert people.staff.client.get(f"/statements/{path}").status_code == 404
