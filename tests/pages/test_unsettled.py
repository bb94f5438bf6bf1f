"""Pages leave settled charges in the database, and a review reads only its parts' cents."""

from dataclasses import replace
from datetime import date

import pytest

from portal.billing.kinds import KINDS
from portal.billing.statements import operations as ledger
from portal.billing.statements.models import Cap
from portal.billing.statements.subledger import Subledger
from portal.records import operations as records
from tests.support import billing, make
from tests.support.offers import check_what_pages_offer
from tests.support.portal import assess, issue, run_jobs
from tests.support.scenarios import scenario
from tests.support.settlement import gas, shared_offset, trade

MAY, JUNE, JULY = (date(2025, month, 1) for month in (5, 6, 7))


def load(*datasets):
    for dataset in datasets:
        records.store(dataset, "a test", make.NOW)
    run_jobs()


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(6))
def test_each_month_offers_what_the_whole_book_does_as_charges_cross_its_edge(people, seed):
    def check():
        return [check_what_pages_offer(people.owner.user.customer_id, month) for month in (MAY, JUNE)]

    load(scenario(seed, "2025-05-31 22:00"))
    billing.correct(("2025-05-31 22:00", "2025-06-01 02:00", 250))
    assess(make.order("EDGE", "2025-05-31 22:00", ("2025-06-01 00:00", "2025-06-01 00:20", 30)))
    assert any(check())
    issue(people.staff.user)
    check()
    assess(make.order("EDGE", "2025-05-31 22:00", ("2025-05-31 23:30", "2025-06-01 01:20", 20)))
    assert any(check())


def test_a_part_is_followed_to_a_charge_that_began_days_before_the_one_that_was_issued(people):
    billing.issued(people)
    assess(make.order("LONG", "2025-05-30 10:00", ("2025-05-30 12:00", "12:00", 200)))
    assess(
        make.order("LONG", "2025-05-30 10:00", ("2025-05-30 12:00", "13:15", 112)),
        billing.limit("15:00", "15:30"),
    )
    (correction,) = check_what_pages_offer(people.owner.user.customer_id, JULY)
    assert correction.is_correction


def test_every_kind_is_offered_in_its_own_month(people):
    first = trade(name="FIRST")  # its day starts on the Pacific May 31
    (step,) = first.transactions
    first.transactions[:] = [replace(step, start=make.at("2025-06-01 01:00"), stop=make.at("2025-06-01 02:00"))]
    load(gas(("10:00", "16:00", 150)), trade(), first, shared_offset())
    customer_id = people.owner.user.customer_id
    offered = check_what_pages_offer(customer_id)
    assert sorted(each.line.kind for each in offered) == ["deviation", "intertie", "intertie", "offset"]
    assert check_what_pages_offer(customer_id, MAY) == check_what_pages_offer(customer_id, JULY) == []
    issue(people.staff.user)
    load(gas(("10:00", "16:00", 140)), trade(rt=90), shared_offset(200_00))
    assert sum(each.is_correction for each in check_what_pages_offer(customer_id)) == 3


def test_an_outline_has_the_keys_and_cents_of_the_parts(people):
    billing.charge()
    billing.correct(("13:15", "13:30", 90))
    assess(make.waiver("13:30", "13:45", "0.5"), make.order("NO LEVEL", "20:00", ("20:00", "20:05", 30)))
    kind = KINDS["ftc"]
    items = list(Subledger(people.owner.user.customer_id, kind, make.NOW).items.values())
    outlines, parts = (
        {pk: [(part.key, part.cents) for part in its if part.cents] for pk, its in read(items)}
        for read in (kind.outlines_of_each, kind.parts_of_each)
    )
    assert outlines == parts
    assert sorted(parts.values()) == [[], [(billing.A, 150_000), (billing.C, 75_000)]]


def test_a_tick_stands_for_each_interval_as_a_cap_leaves_it(people):
    charge, customer = billing.charge(), people.owner.user.customer
    (before,) = check_what_pages_offer(customer.pk)
    Cap.objects.create(customer=customer, kind="ftc", account=charge.resource_id, key=billing.B, cents=1, reference="D")
    (after,) = check_what_pages_offer(customer.pk)
    assert (before.cents, after.cents) == (450_000, 300_001)
    with pytest.raises(ledger.RefusedError, match="have changed"):
        ledger.issue(people.staff.user, customer, JUNE, [before.token], make.NOW)


def test_rows_written_outside_a_template_escape_what_people_typed(people):
    assess(make.resource(), billing.limit(name='<i>"L'), meter=make.readings(("13:00", "13:40", 112)))
    review = people.staff.client.get("/statements/review/2025/6/").text
    assert ("&lt;i&gt;&quot;L" in review, "<i>" in review) == (True, False)
    assert '<li class="held">' in review
    assert "Provisional</span> 5 minutes have no reading." in review
    customer, why = people.owner.user.customer, "<i>D"
    account = customer.resources.get().pk
    Cap.objects.create(customer=customer, kind="ftc", account=account, key=billing.B, cents=1, reference=why)
    page = people.owner.client.get(issue(people.staff.user)[0].get_absolute_url()).text
    assert ("decision on &lt;i&gt;D" in page, "<i>" in page) == (True, False)
