"""The summaries that pages read say what the charges themselves do, whatever has happened to those."""

from dataclasses import replace
from datetime import date

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from ftc.charges import queries as charges
from ftc.charges.models import Charge, ResourceTotals
from ftc.settlement import models as settlement
from ftc.settlement import queries as settled
from ftc.settlement.results import Sums
from portal.accounts.models import Customer
from portal.billing.statements import queries
from portal.core import clock
from portal.records import operations as records
from portal.records import transfers
from portal.records.models import Resource
from tests.support import billing, make
from tests.support.offers import check_what_pages_offer
from tests.support.portal import assess, issue, run_jobs, store
from tests.support.settlement import gas

JUNE = date(2025, 6, 1)
BOTH_WAYS = ("10:00", "16:00", 150), ("2025-06-11 10:00", "2025-06-11 18:00", 212)


def marks(model=Charge):
    return list(model.objects.order_by("pk").values_list("settled", flat=True))


def check_every_ledger():
    return [each.cents for owner in Customer.objects.order_by("pk") for each in check_what_pages_offer(owner.pk)]


def check_totals(people, query=""):
    page = people.staff.client.get(f"/charges/?{query}")
    assert page.context["form"].summaries(people.staff.user) is not None
    assert page.context["totals"] == charges.totals(page.context["form"].apply(charges.charges(people.staff.user)))
    return page.context["totals"]


def deviate():
    records.store(gas(*BOTH_WAYS), "a test", make.NOW)
    run_jobs()


def test_a_charge_is_settled_from_its_issue_until_it_changes(people):
    billing.charge()
    assert (marks(), check_every_ledger()) == ([False], [450_000])
    issue(people.staff.user)
    assert (marks(), check_every_ledger()) == ([True], [])
    billing.correct(("13:00", "13:15", 124))
    assert (marks(), check_every_ledger()) == ([False], [150_000])
    issue(people.staff.user)
    assert (marks(), check_every_ledger()) == ([True], [])


def test_a_settled_charge_that_joins_another_is_looked_at_again(people):
    billing.charge()
    assess(billing.limit("15:00", "15:30", "L2"))
    issue(people.staff.user)
    assert marks() == [True, True]
    assess(billing.limit("13:45", "15:00", "L3"))
    assert (marks(), check_every_ledger()) == ([False, False], [750_000])


def test_settled_charges_follow_their_resource_to_another_customer_before_any_job_runs(people):
    deviate()
    assess(billing.limit("2025-06-11 17:00", "2025-06-11 17:15"), midc=billing.INDEX)
    issue(people.staff.user)
    assert {*marks(), *marks(settlement.Charge)} == {True}
    store(replace(make.resource(kind="generator"), customer="Vale Power"))
    offered = check_every_ledger()
    assert min(offered) < 0 < max(offered)


def test_an_unissued_charge_is_set_apart_while_a_job_waits_and_until_it_is_over(people):
    def set_apart(now=make.NOW):
        check_what_pages_offer(people.owner.user.customer_id, now=now)
        ((_, month),) = queries.outstanding(Customer.objects.all(), now).months
        return month.held

    billing.charge()
    assert (set_apart(), set_apart(make.at("13:44"))) == (0, 1)
    store(meter=make.readings(("13:00", "13:15", 124)))
    assert set_apart() == 1


def test_corrections_and_a_review_come_a_page_at_a_time(people, monkeypatch):
    monkeypatch.setattr(queries, "CUSTOMERS_A_PAGE", 1)
    billing.charge()
    assess(billing.limit(resource="VALE"), meter=make.readings(("13:00", "14:00", 106)), of="VALE")
    assert "1–1 of 2." in people.staff.client.get("/statements/review/2025/6/").text
    issue(people.staff.user)
    for name in ("RIDGE", "VALE"):
        assess(meter=make.readings(("13:00", "13:15", 124)), of=name)
    pages = (people.staff.client.get(f"/statements/?corrections={number}") for number in (1, 2))
    listed = [[(owner.name, each.cents) for owner, each in page.context["outstanding"].corrections] for page in pages]
    assert listed == [[("Ridge Wind LLC", 150_000)], [("Vale Power", 225_000)]]


def test_the_totals_of_the_list_keep_up_with_corrections_joins_and_a_sale(people):
    billing.charge()
    assess(billing.limit("15:00", "15:30", "L2"), billing.limit("2025-06-12 13:00", "2025-06-12 13:30", "L4"))
    assert (check_totals(people).count, check_totals(people, "resource=VALE").count) == (3, 0)
    assess(billing.limit("13:45", "15:00", "L3"))
    assert check_totals(people).amount == 15_000
    transfers.transfer("RIDGE", Customer.objects.get(name="Vale Power"), date(2025, 6, 11), "a test", "", make.NOW)
    assert (check_totals(people).count, check_totals(people, "customer=Vale+Power").missing_minutes) == (2, 30)


def test_a_months_deviation_is_totalled_as_its_hours_are(people):
    deviate()
    user, resource, month = people.staff.user, Resource.objects.get(name="RIDGE"), clock.pacific_month(JUNE)
    sums = Sums.of(row for charge in settlement.Charge.objects.all() for row in charge.current.result().rows)
    assert sums.charge
    assert sums.forfeited
    assert sums.doubtful
    assert settled.deviation_sums(user, month) == {resource.pk: sums}


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_the_migrations_give_stored_charges_their_summaries(people):
    def summaries():
        models = ResourceTotals.objects.filter(count__gt=0), settlement.DeviationFigures.objects
        return [list(each.order_by("pk").values()) for each in models], marks(), marks(settlement.Charge)

    deviate()
    assess(billing.limit("2025-06-11 17:00", "2025-06-11 17:15"), midc=billing.INDEX)
    issue(people.staff.user)
    assess(billing.limit("2025-06-11 19:00", "2025-06-11 19:15", "L2"))
    saved, graph = summaries(), MigrationExecutor(connection).loader.graph
    ours = [node for key, node in graph.node_map.items() if key[1].endswith("_summaries")]
    try:
        MigrationExecutor(connection).migrate([p.key for node in ours for p in node.parents if p[0] == node[0]])
        assert ResourceTotals._meta.db_table not in connection.introspection.table_names()
    finally:
        MigrationExecutor(connection).migrate(graph.leaf_nodes())
    run_jobs()
    assert summaries() == saved
    assert all(saved[0])
    assert saved[1:] == ([True, False], [True, True])
