"""Guidance takes a long episode up at its checkpoint, and says just what it would from the whole episode."""

from dataclasses import replace
from datetime import timedelta

import pytest

from ftc.charges import guidance
from ftc.charges.inputs import gather, groups
from ftc.rules import guidance as rules
from portal.core.tariff import Tariff
from portal.jobs import queue
from portal.records import operations
from portal.records.models import Resource
from tests.support import billing, make

pytestmark = pytest.mark.django_db
START, ASSESSED = "2025-06-08 09:07", make.at("13:00")
ORDERS = {
    "never released": [billing.limit(START, None)],
    "with an end": [billing.limit(START, "20:00")],
    "in a chain": [billing.limit(START, "2025-06-09 12:00"), billing.limit("2025-06-09 12:00", "15:00", "L2", 90)],
}


def store(orders, early_mw):
    meter = make.readings((START, "2025-06-09 03:00", early_mw), ("2025-06-09 04:00", "13:40", 112), seconds=60)
    schedule = make.tag(make.step("2025-06-08 00:00", "23:00", 150))
    issued = [replace(each, issued_at=each.start - timedelta(hours=1)) for each in orders]
    operations.store(make.dataset(make.resource(), schedule, *issued, meter=meter), "a test", ASSESSED)
    queue.run_due(lambda: ASSESSED)
    return Resource.objects.get()


def from_the_start(resource, now):
    (group,) = (each for each in groups(resource) if each.stop > now)
    found = rules.guide(*gather(resource, group, Tariff(), rules.horizon(now)), now)
    return replace(found, charge_id=min(group.charge_ids))


@pytest.mark.parametrize("orders", ORDERS)
@pytest.mark.parametrize("early_mw", [80, 112])
def test_a_long_episode_is_judged_from_its_checkpoint_to_the_same_guidance(monkeypatch, orders, early_mw):
    resource, now, judged = store(ORDERS[orders], early_mw), make.at("13:41"), []
    whole, against = from_the_start(resource, now), rules.against
    monkeypatch.setattr(rules, "against", lambda *given: judged.append(against(*given)) or judged[-1])
    assert guidance.guidance(resource, Tariff(), now) == whole
    assert (whole.missing_minutes, whole.estimate > 100_000) == (60, True)
    assert whole.touch_owed == (early_mw == 112 or orders == "in a chain")
    assert [each.frame.start * 60 for each in judged] == [make.at("11:00").timestamp()]


def test_a_checkpoint_is_not_used_once_its_episode_has_been_parted():
    resource, now = store(ORDERS["in a chain"], 112), make.at("13:41")
    moved = billing.limit(START, "2025-06-09 13:00"), billing.limit("12:30", "15:00", "L2", 90)
    operations.store(make.dataset(*moved), "a test", now)
    assert guidance.guidance(resource, Tariff(), now) == from_the_start(resource, now)
