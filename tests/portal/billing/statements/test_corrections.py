from dataclasses import replace
from decimal import Decimal

import pytest

from portal.billing.kinds import KINDS
from portal.billing.statements import operations
from portal.billing.statements.models import Line, Statement
from portal.billing.statements.subledger import Subledger
from portal.core import facts
from portal.records import operations as records
from tests.support import billing, make
from tests.support.portal import approve_holds, assess, issue, run_jobs, standing


def pending_page(person, charge):
    return person.client.get(f"/statements/ledger/{person.user.customer_id}/ftc/{charge.pk}/")


def changes(page):
    return [(each.what, each.was, each.became) for each in page.context["panel"].context["found"].inputs]


def test_a_corrected_reading_makes_a_linked_credit_that_shows_the_input_and_the_minutes(people):
    charge = billing.issued(people)
    billing.correct(("13:20", "13:23", 103))
    assert billing.net(people) == 450_000, "nothing moves until it is issued"
    before = pending_page(people.owner, charge)
    url, form = before.request["PATH_INFO"], {"token": before.context["pending"].token}
    assert people.owner.client.post(url, form).status_code == 404
    assert people.staff.client.post(url, form).url == people.staff.client.post(url, form).url

    original, line = Line.objects.all()
    assert (line.statement.form, line.cents, line.adjusts, line.revision) == ("credit", -22_500, original, 2)
    assert [(each.key, each.before, each.after) for each in line.postings.all()] == [(billing.B, 150_000, 127_500)]
    page = people.owner.client.get(line.get_absolute_url())
    assert changes(page) == changes(before) == [("Reading on Jun 10, 2025, 13:20–13:23 PDT", "112 MW", "103 MW")]
    moved = page.context["panel"].context["found"].minutes
    assert [(row.at, row.was.kwh, row.became.kwh) for row in moved] == [
        (make.at(f"13:2{n}"), 200, 50) for n in range(3)
    ]
    assert line.statement.number in people.owner.client.get(original.statement.get_absolute_url()).text
    assert pending_page(people.owner, charge).url == line.get_absolute_url()
    assert billing.net(people) == 427_500


def waive(share):
    waiver = facts.Waiver("RIDGE", make.at("13:00"), make.at("13:15"), "Lightning", Decimal(share))
    records.store(facts.Dataset(waivers=[waiver]), "a test", make.NOW)
    run_jobs()


@pytest.mark.parametrize(
    ("change", "cents", "what", "was", "became"),
    [
        (lambda: assess(midc=make.prices(("13:00", "14:00", 400))), 90_000, "Index (midc)", "$40.00", "$400.00"),
        (lambda: assess(billing.limit(mw=106)), -225_000, "Order L1", "100 MW on", "106 MW on"),
        (lambda: assess(billing.limit(stop="14:00")), 150_000, "Order L1", "–13:45", "–14:00"),
        (lambda: assess(make.tariff("rate_floor", "2025-06-01", "250")), -225_000, "", "500", "250"),
        (lambda: assess(make.tag()), -100_000, "Tag BPAT", "None", "150 MW on"),
        (lambda: waive("0.5"), -75_000, "Waiver", "None", "50%: Lightning"),
    ],
)
def test_each_kind_of_input_is_named_and_no_other(people, change, cents, what, was, became):
    charge = billing.issued(people)
    change()
    page = pending_page(people.owner, charge)
    (found,) = changes(page)
    assert (page.context["pending"].cents, found[0].startswith(what), was in found[1], became in found[2]) == (
        cents,
        True,
        True,
        True,
    )


def test_a_change_that_is_undone_or_moves_no_money_needs_no_line(people):
    billing.issued(people)
    billing.correct(("13:00", "13:05", 90))
    billing.correct(("13:00", "13:05", 112))
    assess(midc=make.prices(("13:00", "14:00", 41)))
    assert (standing()[0].current.number, issue(people.staff.user)) == (4, [])


def test_charges_that_join_bill_only_what_is_new(people):
    billing.charge()
    assess(billing.limit("14:15", "14:30", "L2"))
    issue(people.staff.user)
    first, second = standing()
    assess(billing.limit("13:45", "14:15", "BRIDGE"))
    page = pending_page(people.owner, second)
    assert [what for what, _, _ in changes(page)] == ["Order BRIDGE"]
    assert page.context["panel"].context["found"].minute_count == 30
    (debit,) = issue(people.staff.user)
    assert [(line.item, line.cents) for line in debit.lines.all()] == [(first.pk, 450_000), (second.pk, -150_000)]
    assert (debit.cents, billing.net(people), issue(people.staff.user)) == (300_000, 900_000, [])


def test_a_charge_that_parts_is_never_offered_as_new_dollars(people):
    billing.charge()
    assess(billing.limit("13:45", "14:15", "BRIDGE"), billing.limit("14:15", "14:30", "L2"))
    (statement,) = issue(people.staff.user)
    assess(billing.limit("13:30", "13:45", "BRIDGE"))
    approve_holds()
    (pending,) = operations.offered(statement.customer_id, statement.month, make.NOW)
    assert [draft.line.cents for draft in pending.drafts] == [-450_000, 150_000]
    later = operations.issue(people.staff.user, statement.customer, statement.month, [pending.token], make.NOW)
    assert {line.adjusts for line in later.lines.all()} == {statement.lines.get()}
    assert billing.net(people) == 600_000 == sum(charge.current.cents for charge in standing())


def test_a_resource_that_changes_customer_is_credited_to_one_and_billed_to_the_other(people):
    charge = billing.issued(people)
    filed = billing.dispute(people)
    assess(replace(make.resource(), customer="Vale Power"))
    billing.correct(("13:00", "13:45", "117.5"))
    pages = [pending_page(people.owner, charge), people.owner.client.get(filed.get_absolute_url())]
    issue(people.staff.user)
    pages.append(people.owner.client.get(Line.objects.get(cause="correction").get_absolute_url()))
    assert [(page.status_code, "117.5" in page.text, "Vale" in page.text) for page in pages] == [
        (200, False, False)
    ] * 3
    assert (billing.net(people), billing.net(people, "outsider")) == (0, 656_250)
    assert filed.number not in people.outsider.client.get(f"/charges/{charge.pk}/").text
    assert Statement.objects.count() == 3


def test_dollars_that_only_move_between_intervals_are_restated(people):
    billing.issued(people)
    billing.correct(("13:00", "13:15", 106), ("13:15", "13:30", 118))
    (restated,) = issue(people.staff.user)
    assert (restated.form, [each.cents for each in restated.lines.get().postings.all()]) == (
        "restatement",
        [-75_000, 75_000],
    )


def test_charges_that_were_reassessed_to_the_same_amounts_cost_no_query_each(people, django_assert_max_num_queries):
    billing.charge()
    orders = (billing.limit(f"{hour}:00", f"{hour}:10", f"L{hour}") for hour in range(14, 23))
    assess(*orders, meter=make.readings(("14:00", "23:00", 112)))
    issue(people.staff.user)
    assess(midc=make.prices(("00:00", "23:00", 41)))
    customer_id = people.owner.user.customer_id
    with django_assert_max_num_queries(7):
        assert Subledger(customer_id, KINDS["ftc"], make.NOW).corrections == []


def test_a_former_customer_gets_no_link_to_a_charge_that_is_closed_to_them(people):
    charge = billing.issued(people)
    line, filed = Line.objects.get(), billing.dispute(people, [billing.A])
    paths = [each.get_absolute_url() for each in (line.statement, line, filed)]

    def links(person, *more):
        pages = [person.client.get(path) for path in (*paths, *more)]
        assert {page.status_code for page in pages} == {200}
        return {f'href="/charges/{charge.pk}/' in page.text or 'href=""' in page.text for page in pages}

    filing = f"/disputes/new/ftc/{charge.pk}/"
    assert links(people.owner, filing) == {True}
    assess(replace(make.resource(), customer="Vale Power"))
    assert people.owner.client.get(line.item_url).status_code == 404
    correction = pending_page(people.owner, charge).request["PATH_INFO"]
    assert (links(people.owner, filing, correction), links(people.staff, correction)) == ({False}, {True})
