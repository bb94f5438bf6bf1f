"""RIDGE is 50 MW short from 18:00 on June 10 to 07:00 on June 11. Then it is moved or sold."""

import html
import re
from datetime import date

import pytest

from ftc.settlement.deviation import alerts
from ftc.settlement.models import Archive, Charge, Version
from portal.accounts import gate
from portal.billing.statements import operations as ledger
from portal.core.tariff import Tariff
from portal.records import operations, transfers
from portal.records.changes import Changes, records_changed
from portal.records.models import ReadingBlock, Resource
from tests.support import make
from tests.support.billing import net
from tests.support.portal import issue, run_jobs, store
from tests.support.settlement import gas

JUNE = date(2025, 6, 1)


@pytest.fixture(autouse=True)
def deviating(people, settle):
    settle(gas(("18:00", "2025-06-11 07:00", 150)))


def move():
    store(make.resource(customer="Vale Power", kind="generator"))


def sell(buyer, day=11):
    transfers.transfer("RIDGE", buyer.user.customer, JUNE.replace(day=day), "a test", "Sold", make.NOW)
    run_jobs()


def test_a_move_takes_charges_versions_and_downloads_away_before_any_worker_runs(people):
    url = f"/api/v1/settlements/{Charge.objects.first().pk}/supporting-data/"
    assert people.owner.api.get(url).status_code == 200
    move()
    assert people.owner.api.get(url).status_code == 404
    assert [gate.visible(people.owner.user, model).count() for model in (Charge, Version, Archive)] == [0, 0, 0]
    assert ledger.offered(people.owner.user.customer_id, JUNE, make.NOW) == []


def test_what_the_former_customer_was_billed_stays_on_its_statement_and_is_credited(people):
    (statement,) = issue(people.staff.user)
    move()
    run_jobs()
    issue(people.staff.user)
    assert "$65,000.00" in people.owner.client.get(statement.get_absolute_url()).text
    assert (net(people), net(people, "outsider")) == (0, 65_000_00)


def test_each_row_leads_to_its_own_owners_hours_even_when_the_resource_is_sold_back(people, settle):
    settle(gas(("2025-06-12 10:00", "2025-06-12 14:00", 150)))
    sell(people.outsider)
    sell(people.owner, 12)
    overview = people.staff.client.get("/settlement/?month=2025-06")
    links = re.findall(r'href="(/settlement/deviation/[^"]+)"', overview.text)
    pages = [people.staff.client.get(html.unescape(link)).context for link in links]
    expected = [("Vale Power", 7), ("Ridge Wind LLC", 6), ("Ridge Wind LLC", 4)]
    assert [(row.customer.name, sums.hours) for row, sums in overview.context["page"]] == expected
    assert [(page["resource"].customer.name, page["sums"].hours) for page in pages] == expected
    assert [day.day for day, _ in pages[0]["grid"]] == [11]
    assert [people.outsider.client.get(html.unescape(link)).status_code for link in links] == [200, 404, 404]


def test_the_api_gives_each_owners_runs_and_patterns(people, settle):
    settle(gas(("2025-06-01 00:00", "2025-06-25 00:00", 198), first="2025-06-01 00:00", last="2025-06-25 00:00"))
    settle(gas(("18:00", "2025-06-11 07:00", 150)))
    sell(people.outsider, 13)

    def results(route, more=""):
        return people.staff.api.get(f"/api/v1/deviation/{route}/?resource=RIDGE&month=2025-06{more}").json()["results"]

    assert {row["customer"] for row in results("patterns")} == {"Ridge Wind LLC", "Vale Power"}
    seller, buyer = (f"&tenure={row['tenure']}" for row in results("month"))
    assert {row["customer"] for row in results("patterns", seller) + results("runs", seller)} == {"Ridge Wind LLC"}
    assert (bool(results("runs", seller)), results("runs", buyer)) == (True, [])
    assert people.owner.api.get(f"/api/v1/deviation/runs/?resource=RIDGE&month=2025-06{buyer}").status_code == 404


def test_the_seller_is_not_warned_of_the_buyers_first_hour(people):
    now = make.at("2025-06-11 00:10")
    assert alerts.current(Resource.objects.get(), Tariff(), now)
    sell(people.outsider)
    assert alerts.current(Resource.objects.get(held_from=None), Tariff(), now) == []


def test_charges_come_to_nothing_once_all_their_readings_are_gone():
    ReadingBlock.objects.all().delete()
    changes = Changes("a test", make.NOW)
    changes.touch("meter", operations.lock_resources({"RIDGE"})["RIDGE"], (make.at("18:00"), make.at("23:00")))
    records_changed.send(sender=Changes, changes=changes)
    run_jobs()
    assert [each.current.cents for each in Charge.objects.all()] == [0, 0]
