"""A customer's new name, and the files that still use its old one."""

import pytest

from ftc.settlement.models import Charge
from portal.accounts.models import Customer
from portal.audit.models import Entry
from portal.billing.statements.models import Statement
from portal.core import clock
from portal.records import operations
from portal.records.models import Demand
from tests.support import billing, make
from tests.support.portal import issue, run_jobs
from tests.support.settlement import shared_offset

OLD, NEW = "Ridge Wind LLC", "Zephyr Wind"


@pytest.fixture
def rename(people):
    return lambda name, who=people.owner: people.staff.client.post(
        f"/data/customers/{who.user.customer_id}/", {"name": name}
    )


def test_a_file_with_the_old_name_is_still_that_customers_and_what_was_issued_stays(people, rename):
    billing.charge()
    operations.store(shared_offset(), "a test", make.NOW)
    run_jobs()
    issue(people.staff.user)
    customers, shares = Customer.objects.count(), dict(Charge.objects.values_list("pk", "current__cents"))
    assert rename(NEW).status_code == 302

    def post(table, row):
        return people.feed.api.post(f"/api/v1/ingest/{table}/", [row], content_type="application/json").json()

    own = Demand.objects.filter(customer__name=NEW).first()
    told = post("demand", {"customer": OLD.upper(), "start": own.start_at + clock.MINUTE, "mwh": 0})
    assert (told["added"], f'for "{NEW}", as that customer was renamed' in told["notices"][0]) == (1, True)
    assert post("resources", {"resource": "RIDGE", "customer": OLD, "kind": "wind"})["unchanged"] == 1
    run_jobs()
    assert (Customer.objects.count(), dict(Charge.objects.values_list("pk", "current__cents"))) == (customers, shares)
    assert Statement.objects.get(customer__name=NEW).customer_name == OLD
    assert people.owner.api.get("/api/v1/charges/").json()["results"][0]["customer"] == NEW
    assert people.staff.api.get("/api/v1/adjustments/").json()["results"] == []
    assert Entry.objects.get(action="customer.renamed").before == {"name": OLD}


def test_a_name_that_is_or_was_anothers_is_refused_and_ones_own_is_not(people, rename):
    assert [rename(name).status_code for name in ("vale power", OLD.upper(), NEW)] == [400, 302, 302]
    assert f"a former name of {NEW}" in rename(OLD, people.outsider).text
    assert people.staff.client.post("/data/customers/", {"name": OLD}).status_code == 400
    assert rename(OLD).status_code == 302
