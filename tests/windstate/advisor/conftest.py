from types import SimpleNamespace

import pytest
from django.utils import timezone

from portal.core import clock, facts
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations
from tests.support import make, wind


@pytest.fixture
def area(db, monkeypatch):
    """RIDGE and VALE, of two customers, each with a schedule of 100 MW. The test sets the clock."""
    world = SimpleNamespace(now=make.at("12:00"))
    monkeypatch.setattr(timezone, "now", lambda: world.now)

    def at(time):
        """Move the clock, and do what a worker would."""
        world.now = make.at(time) if isinstance(time, str) else time
        queue.sweep(world.now)
        queue.run_due(lambda: world.now)
        assert not list(Job.objects.exclude(error="").values_list("error"))

    def post(*items, now=None, from_feed=True, simulated=False, issue_orders=False, reserves=(), **tables):
        """A feed's post, by default just after its last sample."""
        dataset = make.dataset(*items, **{key: tables.pop(key) for key in ("meter", "of") if key in tables})
        dataset.reserves = list(reserves)
        for table, rows in tables.items():
            setattr(dataset, table, rows)
        world.now = make.at(now) if now else reserves[-1].at + clock.SECOND if reserves else world.now
        flags = {"from_feed": from_feed, "simulated": simulated, "issue_orders": issue_orders}
        changes = operations.store(dataset, "a test", world.now, **flags)
        at(world.now)
        return changes

    def feed(*spans, **more):
        for span in spans:
            for each in wind.samples(span, step=30):
                post(reserves=[each], **more)

    def store(dataset):
        operations.store(dataset, "a test", world.now, from_feed=True)
        at(world.now)

    world.store = store
    world.at, world.post, world.feed = at, post, feed
    world.ack = lambda time, name="RIDGE", **points: post(acks=[facts.Ack(name, make.at(time), **points)], now=time)
    post(wind.resource(), wind.resource("VALE", "Vale Power", "betac"), wind.schedule(), wind.schedule("VALE"))
    return world
