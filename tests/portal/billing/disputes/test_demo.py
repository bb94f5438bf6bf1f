import pytest

from portal.billing.disputes.models import Dispute, State
from portal.billing.statements.models import Cause, Line
from portal.demo import seed
from tests.support import make


@pytest.mark.slow
@pytest.mark.once
def test_the_demo_has_a_dispute_in_each_state_and_is_made_once(db):
    for _ in range(2):
        seed.seed(make.at("2025-03-10 00:01Z"))
        assert sorted(Dispute.objects.filter(line__kind="ftc").values_list("state", flat=True)) == sorted(State.values)
    assert Dispute.objects.exclude(proposal=None).count() == 1
    assert set(Line.objects.values_list("cause", flat=True)) == set(Cause.values)
