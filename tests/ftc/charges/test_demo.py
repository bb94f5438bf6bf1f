from datetime import timedelta

import pytest

from ftc.charges.models import Outcome
from ftc.invoices import queries as invoices
from portal.accounts.models import Customer, User
from portal.demo import seed
from tests.support import make
from tests.support.portal import standing, store

pytestmark = pytest.mark.django_db


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize("now", ["2025-03-10 00:01Z", "2025-11-20 23:59Z"])
def test_the_demo_shows_each_outcome_and_is_made_once(now):
    accounts = seed.seed(make.at(now))
    versions = [charge.current for charge in standing()]
    assert {version.outcome for version in versions} == set(Outcome) - {Outcome.VOIDED}
    assert any(version.needs_review for version in versions)
    assert any(version.number == 2 for version in versions)
    assert all(customer.simulated and "simulated" in customer.name for customer in Customer.objects.all())
    staff = User.objects.filter(role="staff").first()
    answers = [invoices.checked(staff, each).ours for each in invoices.invoices(staff)]
    assert {each.reproduced for each in answers} == {True}
    assert seed.seed(make.at(now) + timedelta(days=3)) == accounts
    assert [charge.current for charge in standing()] == versions


def test_the_demo_never_writes_over_a_real_resource():
    store(make.resource("BASALT-1"))
    with pytest.raises(seed.NameTakenError):
        seed.seed(make.NOW)
