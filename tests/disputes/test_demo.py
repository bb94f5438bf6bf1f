import pytest

from ftc.disputes.models import Dispute, State
from ftc.statements.models import Cause, Line
from portal.demo import seed
from tests.support import make


@pytest.mark.parametrize("now", ["2025-03-10 00:01Z", "2025-11-20 23:59Z"])
def test_the_demo_has_a_dispute_in_each_state_and_is_made_once(db, now):
    for _ in range(2):
        seed.seed(make.at(now))
        assert sorted(Dispute.objects.values_list("state", flat=True)) == sorted(State.values)
    assert Dispute.objects.exclude(proposal=None).count() == 1
    assert set(Line.objects.values_list("cause", flat=True)) == set(Cause.values)
