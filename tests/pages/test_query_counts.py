"""Each page asks the database a fixed number of times, however many customers, plants and rows there are."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks import generate
from ftc.charges import list_page
from ftc.charges.models import Charge
from ftc.notices import claims
from ftc.settlement.models import Charge as Settled
from portal.accounts.models import Customer, User
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.thread import Message
from portal.billing.statements import operations as ledger
from portal.billing.statements.models import Line, Statement
from portal.core import clock, facts
from portal.records import operations as records
from portal.records.models import Tag
from tests.support import make
from tests.support.portal import run_jobs

NOW, DECEMBER = make.at("2026-01-05 12:00"), date(2025, 12, 1)
RIDGE = "Ridge Wind LLC"
# For staff, and for a customer.
COUNTS = {
    "/charges/": (14, 15),
    "/charges/{charge}/": (38, 39),
    "/bills/": (13, 15),
    "/statements/": (24, 26),
    "/statements/{statement}/": (6, 9),
    "/statements/ledger/{customer}/": (29, 31),
    "/statements/review/2025/12/": (37, None),
    "/close/2025/12/": (67, None),
    "/today/": (46, 17),
    "/search/?q=PLANT": (12, 14),
    "/disputes/": (7, 8),
    "/notices/": (8, 9),
    "/supporting-data/": (8, 11),
    "/settlement/?month=2025-12": (10, 12),
    "/settlement/deviation/PLANT000/?month=2025-12": (21, 22),
    "/settlement/charges/{settled}/": (17, 18),
    "/settlement/tags/": (4, 6),
    "/settlement/tags/{tag}/": (7, 9),
    "/advisor/area/": (10, 13),
    "/advisor/plants/": (19, 21),
    "/advisor/plants/PLANT001/": (20, 23),
    "/advisor/events/": (3, 5),
}


def add_plants(staff, name, numbers):
    """Each has a charge that is issued, disputed and then corrected, a bill, and charges that are not issued."""
    plants = [generate.plant(1, number, 5) for number in numbers]
    for plant in plants:
        dataset = replace(plant, resource=replace(plant.resource, customer=name)).dataset()
        records.store(replace(dataset, prices=generate.prices(1, 5)), "a test", NOW)
    run_jobs()
    customer = Customer.objects.get(name=name)
    analyst = User.objects.create(username=f"analyst {numbers[0]}", role="analyst", customer=customer)
    for plant in plants:
        charges = Charge.objects.filter(resource__name=plant.resource.name, current__cents__gt=0)
        charge = charges.earliest("start_at")
        offered = [each for each in ledger.offered(customer.pk, DECEMBER, NOW) if each.line.kind == "ftc"]
        ledger.issue(staff, customer, DECEMBER, [each.token for each in offered if each.line.item == charge.pk], NOW)
        line = Line.objects.get(kind="ftc", item=charge.pk)
        disputes.file(analyst, line.of_kind, line.item, [line.postings.first().key], "meter", None, Message("No."), NOW)
        order = charge.current.assessment().orders[0]
        claims.notify(analyst, charge, order.order_id, charge.start_at, charge.start_at, "Ice.", NOW)
        readings = plant.readings.overlapping(*map(clock.second_of, (charge.start_at, charge.current.stop_at)))
        meter = {(plant.resource.name, generate.BPA): replace(readings, value=readings.value + 9000)}
        bill = facts.Bill(plant.resource.name, line.postings.first().start_at, Decimal(1), Decimal(1))
        records.store(facts.Dataset(meter=meter, bills=[bill]), "a test", NOW)
    run_jobs()


def counts(people):
    first = {"charge": Line.objects.earliest("pk").item, "customer": people.owner.user.customer_id}
    first |= {
        name: model.objects.earliest("pk").pk
        for name, model in (("statement", Statement), ("settled", Settled), ("tag", Tag))
    }

    def count(person, path):
        with CaptureQueriesContext(connection) as queries:
            status = person.client.get(path.format(**first)).status_code
        return len(queries) if status == 200 else None

    return {path: (count(people.staff, path), count(people.owner, path)) for path in COUNTS}


@pytest.mark.slow
def test_each_page_has_its_count_with_two_plants_and_with_eight(people):
    add_plants(people.staff.user, RIDGE, [0, 1])
    assert counts(people) == COUNTS
    add_plants(people.staff.user, RIDGE, [2, 5])
    add_plants(people.staff.user, "Vale Power", [3, 10])
    add_plants(people.staff.user, "Mesa", [4, 15])
    assert counts(people) == COUNTS
    assert people.staff.client.get("/statements/").text.count("Ready to issue") == 8


def test_a_page_looks_at_the_job_queue_before_it_reads_a_figure(people):
    """The other way round, a job that ended in between would leave old figures unmarked."""
    add_plants(people.staff.user, RIDGE, [0])
    settlement = ["", "deviation/PLANT000/", f"charges/{Settled.objects.earliest('pk').pk}/", "offsets/", "interties/"]
    ftc = ["/charges/", f"/charges/{Charge.objects.earliest('pk').pk}/", "/bills/"]
    for path in (*ftc, *(f"/settlement/{each}" for each in settlement)):
        with CaptureQueriesContext(connection) as queries:
            people.owner.client.get(path)
        tables = re.findall(r'"(jobs_job|\w+_version|records_readingblock)"', " ".join(each["sql"] for each in queries))
        assert (tables[0], len(set(tables)) > 1) == ("jobs_job", True), path


def test_a_late_page_of_charges_reads_no_version_of_those_that_it_skips(people, monkeypatch):
    add_plants(people.staff.user, RIDGE, [0])
    monkeypatch.setattr(list_page, "PAGE_SIZE", 1)
    with CaptureQueriesContext(connection) as queries:
        people.staff.client.get("/charges/?status=all&page=2")
    (skipping,) = [each["sql"] for each in queries if "OFFSET 1" in each["sql"]]
    assert "JOIN" not in skipping.partition("WHERE")[0]
