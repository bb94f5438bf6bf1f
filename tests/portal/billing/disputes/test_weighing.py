import pytest

from portal.billing.disputes import operations
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.core.facts import Dataset, MeterSource
from portal.records import operations as records
from tests.support import billing, closing, make
from tests.support.portal import assess, issue


def page(who, dispute):
    return who.client.get(dispute.get_absolute_url())


def test_one_screen_has_the_claim_both_meters_and_each_outcomes_credit(people):
    billing.issued(people)
    own = {("RIDGE", MeterSource.CUSTOMER): make.readings(("13:00", "13:15", 106))}
    records.store(Dataset(meter=own), "a test", make.NOW)
    billing.correct(("13:00", "13:05", 100))
    response = page(people.staff, billing.dispute(people, keys=[billing.A]))
    assert 'id="claim">Our meter disagrees.' in response.text
    assert [(row.reading, theirs) for row, theirs in response.context["panel"].context["contested"]] == [
        (112_000, 106_000)
    ] * 15
    assert "would be <b>$3,750.00</b>, against $4,500.00" in response.text
    credits = [(each.outcome, each.cents) for each in response.context["prospects"]]
    assert credits == [("upheld", None), ("adjusted", -500_00), ("waived", -1500_00)]


def test_only_staff_see_another_customers_precedent(people):
    billing.charge()
    theirs = closing.provisional("VALE", "Vale Power")
    issue(people.staff.user)
    other = operations.file(
        people.outsider.user, KINDS["ftc"], theirs.pk, [billing.A], "meter", None, Message("x"), make.NOW
    )
    billing.decide(people, other, "upheld", reason="VALE'S REASON")
    earlier = billing.dispute(people, keys=[billing.A])
    billing.decide(people, earlier, "waived")
    dispute = billing.dispute(people, keys=[billing.B])

    def precedents(who):
        return [each.decision.event.dispute for each in page(who, dispute).context["precedents"]]

    assert (precedents(people.staff), precedents(people.owner)) == ([earlier, other], [earlier])
    assert "VALE" not in page(people.owner, dispute).text
    assert "prospects" not in page(people.owner, dispute).context


@pytest.mark.parametrize(
    ("orders", "shared"), [(1, []), (2, [["Orders that share a scheduling interval are one charge"]])]
)
def test_a_precedent_on_another_ground_counts_only_if_it_shares_a_ruling(people, orders, shared):
    charge = billing.charge()
    assess(billing.limit(name=f"L{orders}"))
    issue(people.staff.user)
    earlier = operations.file(
        people.owner.user, KINDS["ftc"], charge.pk, [billing.A], "rate", None, Message("x"), make.NOW
    )
    billing.decide(people, earlier, "upheld")
    found = page(people.staff, billing.dispute(people, keys=[billing.B])).context["precedents"]
    assert [each.rulings for each in found] == shared


def test_a_charge_shows_what_is_owed_after_a_decision(people):
    charge = billing.issued(people)
    billing.decide(people, billing.dispute(people), "adjusted", 1000_00)
    for path in ("/charges/", f"/charges/{charge.pk}/"):
        assert "$3,500.00 owed after $1,000.00 of relief" in people.owner.client.get(path).text
