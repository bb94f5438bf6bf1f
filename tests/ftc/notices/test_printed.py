from datetime import date, timedelta

import pytest

from ftc.notices import claims, costs
from portal.billing.statements.models import Line
from tests.support import billing, make, walk
from tests.support.portal import issue

LATER = make.NOW + timedelta(days=1)


@pytest.fixture
def cost(people):
    made = costs.record_measure(
        people.staff.user, people.owner.user.customer, date(2025, 6, 10), 700_00, "We <redispatched>.", make.NOW
    )
    assert people.owner.client.get(f"{made.get_absolute_url()}download.pdf").status_code == 404
    costs.give_notice(people.staff.user, made, date(2025, 6, 20), make.NOW)
    return made


def test_a_notices_pdf_has_its_facts_and_is_the_same_each_time(people, cost):
    first, again = (people.owner.client.get(f"{cost.get_absolute_url()}download.pdf").content for _ in range(2))
    assert first == again
    assert all(each in walk.words(first) for each in ("$700.00", "June 20, 2025", "redispatched"))


def test_a_claim_of_force_majeure_has_a_pdf(people):
    at = make.at("13:00")
    claim = claims.notify(people.owner.user, billing.charge(), "L1", at, at, "Ice on the blades.", make.NOW)
    assert "Ice on the blades." in walk.words(
        people.owner.client.get(f"{claim.get_absolute_url()}download.pdf").content
    )


def test_a_costs_credit_explains_itself(people, cost):
    staff = people.staff.user
    issue(staff)
    costs.correct(staff, cost, 500_00, cost.basis, "The invoice was lower.", LATER)
    issue(staff, LATER + timedelta(hours=1))
    costs.withdraw(staff, cost, "It was another's fault.", LATER + timedelta(days=1))
    issue(staff, LATER + timedelta(days=2))
    charged, corrected, withdrawn = Line.objects.values_list("note", flat=True)
    assert corrected == "Corrected on Jul 1, 2025: The invoice was lower. The cost was $700.00, and is now $500.00."
    assert (charged, withdrawn.startswith("Withdrawn on Jul 2, 2025: It was another's fault.")) == ("", True)
