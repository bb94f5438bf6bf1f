"""Seeded histories of corrections, joins, partings and decisions, against the rule written plainly."""

import random
from collections import Counter

import pytest

from portal.billing.disputes.models import Step
from portal.billing.statements.models import Line, Posting
from portal.billing.statements.operations import RefusedError
from portal.core import clock
from tests.support import billing, make
from tests.support.offers import check_what_pages_offer
from tests.support.portal import approve_holds, assess, issue, standing


def quarter(n):
    return f"{13 + n // 4}:{n % 4 * 15:02}"


def computed():
    return {
        f"{clock.instant(each.start):%Y-%m-%dT%H:%MZ}": int(each.charge * 100)
        for charge in standing()
        for each in charge.current.assessment().intervals
    }


def billed():
    found = Counter()
    for item, key, cents in Posting.objects.values_list("line__item", "key", "cents"):
        found[item, key] += cents
    assert min(found.values()) >= 0
    keys = [key for (_, key), cents in found.items() if cents]
    assert len(keys) == len(set(keys)), "an interval is billed under one charge at a time"
    return {(item, key): cents for (item, key), cents in found.items() if cents}


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(8))
def test_each_interval_ends_at_its_computed_amount_held_to_its_decisions(people, seed):
    pick, caps = random.Random(seed), {}
    billing.issued(people)
    for _ in range(25):
        start, move = pick.randrange(9), pick.choice(["order", "order", "reading", "issue", "decide", "decide"])
        span = quarter(start), quarter(start + pick.randint(1, 3))
        if move == "order":
            assess(billing.limit(*span, pick.choice(["L1", "L2", "L3"])))
            approve_holds()
        elif move == "reading":
            billing.correct((*span, pick.choice([95, "103.333", "112.007", 131])))
        elif move == "issue":
            check_what_pages_offer(people.owner.user.customer_id)
            issue(people.staff.user)
        elif now := billed():
            item = pick.choice(sorted(now))[0]
            keys = [key for at, key in now if at == item and pick.random() < 0.6]
            if keys:
                filed = billing.dispute(people, keys, item=item)
                outcome = pick.choice(["upheld", "adjusted", "adjusted", "waived"])
                relief = pick.choice([0, 1, 33_333]) * (outcome == "adjusted")
                try:
                    billing.decide(people, filed, outcome, relief)
                except RefusedError:
                    billing.act(people.owner, filed, Step.WITHDRAWN)
                    continue
                billing.act(people.owner, filed, Step.ACCEPTED)
                if relief or outcome == "waived":
                    after = {key: cents for (_, key), cents in billed().items() if key in keys}
                    allowed = sum(min(computed().get(key, 0), caps.get(key, 10**9)) for key in keys)
                    assert sum(after.values()) == (allowed - relief if relief else 0)
                    caps |= {key: after.get(key, 0) for key in keys}
    check_what_pages_offer(people.owner.user.customer_id)
    issue(people.staff.user)
    owed = {key: due for key, cents in computed().items() if (due := min(cents, caps.get(key, cents)))}
    assert {key: cents for (_, key), cents in billed().items()} == owed
    assert billing.net(people) == sum(owed.values())
    assert not Line.objects.exclude(cause="charge").filter(adjusts=None)
    assert issue(people.staff.user, make.NOW) == []
