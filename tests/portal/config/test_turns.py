"""Live work goes on while long work is held in the middle of its transaction."""

import queue as queues
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from itertools import count

import pytest
from django.db import OperationalError, connection
from django.test import Client
from django.urls import reverse

from ftc.charges import operations as charges
from portal.accounts.models import Customer
from portal.billing.approvals import effects
from portal.config import turns
from portal.core import clock, facts
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations, queries
from portal.records.changes import records_changed
from portal.records.models import Ack, Correction, Order, ReserveSample, Resource
from tests.support import make, portal, wind

pytestmark = pytest.mark.django_db(transaction=True)
LIVE_AT = make.at("16:10")


class Held:
    """Work on a thread of its own, which stops at each `pause` until the test has had a turn."""

    def __init__(self):
        self.thread, self.stops, self.go = None, queues.Queue(), threading.Semaphore(0)

    def pause(self, **sent):
        if threading.current_thread() is self.thread:
            self.stops.put(True)
            assert self.go.acquire(timeout=120)

    def run(self, work, meanwhile):
        def target():
            self.thread = threading.current_thread()
            try:
                return work()
            finally:
                connection.close()
                self.stops.put(False)

        with ThreadPoolExecutor(1) as pool:
            done, self.turns = pool.submit(target), 0
            while self.stops.get(timeout=120):
                self.turns += 1
                try:
                    with turns.waiting_at_most(60):
                        meanwhile()
                except BaseException:
                    self.go.release(100)
                    raise
                self.go.release()
        assert self.turns
        return done.result()


@pytest.fixture
def held(monkeypatch):
    monkeypatch.setattr(turns, "GIVE_WAY_SECONDS", 0.01)
    portal.assess(
        wind.resource(),
        wind.schedule(),
        make.order("L1", "12:00", ("13:00", "13:30", 100)),
        meter=make.readings(("13:00", "14:00", 112), seconds=30),
    )
    made = Held()
    records_changed.connect(made.pause)
    yield made
    records_changed.disconnect(made.pause)


@pytest.fixture
def live(people, mailoutbox):
    """Each call posts a sample that is in a Limit, an order and an ACK, and sends their alerts."""
    numbers = count(1)

    def post():
        number, sent = next(numbers), len(mailoutbox)
        now = LIVE_AT + timedelta(seconds=4 * number)
        for dataset in (
            facts.Dataset(reserves=[wind.sample(now, -95, state=-2)]),
            facts.Dataset(orders=[make.order(f"P{number}", "16:10", ("16:20", "16:40", 50 - number))]),
            facts.Dataset(acks=[facts.Ack("RIDGE", now, level1=True)]),
        ):
            operations.store(dataset, "a feed", now, from_feed=True)
        while queue.run_next(queue.MAIL):
            pass
        assert Order.objects.filter(cause="ocbr").exists(), "the Limit has given its order"
        assert len(mailoutbox) > sent

    return post


def a_big_file():
    """Corrections of every reading, with an order, and reserves and an ACK from the past."""
    made = make.dataset(
        make.order("L2", "12:00", ("13:40", "13:50", 100)), meter=make.readings(("13:00", "14:00", 124))
    )
    return replace(made, reserves=[wind.sample("10:00", 5)], acks=[facts.Ack("RIDGE", make.at("10:00"), level1=False)])


def readings():
    return set(queries.readings(Resource.objects.get(), make.at("13:00"), make.at("14:00")).value.tolist())


def past_totals():
    return [charge.current.total for charge in portal.standing() if charge.start_at < make.at("15:00")]


def live_rows():
    return [
        ReserveSample.objects.filter(at__gt=LIVE_AT).count(),
        Order.objects.filter(name__regex=r"^P\d$").count(),
        Ack.objects.filter(at__gt=LIVE_AT).count(),
    ]


def test_a_limit_does_not_wait_for_a_load_which_is_seen_whole_or_not_at_all(held, live, monkeypatch):
    def meanwhile():
        live()
        assert (readings(), Order.objects.filter(name="L2").exists()) == ({112_000}, False)
        assert not Correction.objects.filter(table="meter").exists()

    woken = []
    monkeypatch.setattr(
        queue, "wake", lambda *_: threading.current_thread() is held.thread and woken.append(readings())
    )
    changes = held.run(lambda: operations.store(a_big_file(), "a file", LIVE_AT), meanwhile)
    assert (readings(), live_rows()) == ({124_000}, [held.turns] * 3)
    assert changes.origin.corrections.count() == 120
    assert set().union(*woken) == {124_000}, "workers are woken only once it is stored"
    queue.run_due()
    assert past_totals() == [6000, 2000]


def test_a_limit_does_not_wait_for_a_rehearsal_which_leaves_nothing(held, live):
    def rehearse():
        return effects.rehearse(lambda: operations.store(a_big_file(), "a file", make.NOW), make.NOW)

    effect = held.run(rehearse, live)
    assert [(each.before, each.after) for each in effect.moved if each.charge.start_at < LIVE_AT] == [
        (300_000, 600_000),
        (0, 200_000),
    ]
    assert (readings(), past_totals(), live_rows()) == ({112_000}, [3000], [held.turns] * 3)


def test_a_limit_does_not_wait_for_an_assessment(held, live, monkeypatch):
    def reassess(*arguments, real=charges.reassess):
        real(*arguments)
        held.pause()

    def meanwhile():
        live()
        assert past_totals() == [3000]

    portal.store(meter=make.readings(("13:00", "14:00", 124)))
    Job.objects.exclude(kind="ftc.assess").delete()
    first = Job.objects.get()
    monkeypatch.setattr(charges, "reassess", reassess)
    assert held.run(lambda: queue.run_next(queue.CALCULATION), meanwhile)
    assert (past_totals(), live_rows(), Job.objects.filter(pk=first.pk).exists()) == ([6000], [held.turns] * 3, False)


def test_a_reading_that_must_wait_is_told_to_come_back_while_people_sign_in_and_phone_orders(held, people, settings):
    def post():
        row = {"resource": "RIDGE", "start": clock.iso(make.at("15:00")), "seconds": 60, "mw": 1}
        return people.feed.api.post("/api/v1/ingest/meter/", [row], content_type="application/json")

    def meanwhile():
        settings.POST_WAIT_SECONDS = 0.05
        refused = post()
        assert (refused.status_code, refused["Retry-After"]) == (503, "5")
        assert "busy" in refused.json()["detail"]
        signed_in = Client().post(reverse("sign-in"), {"username": "owner", "password": people.owner.password})
        assert signed_in.status_code == 302
        call = {"resource": "RIDGE", "order_id": f"T{held.turns}", "kind": "limit", "mw": 10, "issuer": "Desk 2"}
        call |= {"issued_at": "2025-06-10T17:00", "start": "2025-06-10T17:00", "stop": "2025-06-10T17:30"}
        assert people.staff.client.post(reverse("phoned-orders"), call).status_code == 302

    held.run(lambda: operations.store(a_big_file(), "a file", make.NOW), meanwhile)
    assert Order.objects.filter(channel="phone").count() == held.turns
    settings.POST_WAIT_SECONDS = 60
    assert post().json()["added"] == 1


def test_a_row_that_both_add_is_stored_once(held):
    """The post finds no such order, and must then wait for the load's, or clash with it."""
    order, other = a_big_file().orders[0], ThreadPoolExecutor(1)

    def post():
        try:
            return operations.store(facts.Dataset(orders=[order]), "a feed", make.NOW, from_feed=True)
        finally:
            connection.close()

    def meanwhile():
        posts.append(other.submit(post))
        if connection.vendor == "sqlite":
            posts[-1].result()

    posts = []
    with other:
        loaded = held.run(lambda: operations.store(a_big_file(), "a file", make.NOW), meanwhile)
    assert sum(each.tallies["orders"].added for each in (loaded, *(post.result() for post in posts))) == 1
    assert readings() == {124_000}


def test_long_work_never_overwrites_what_changed_while_it_ran(held):
    @turns.long
    def rename():
        customer = Customer.objects.select_for_update().get(name__startswith="Vale")
        Customer.objects.filter(pk=customer.pk).update(name=f"{customer.name} Inc")
        held.pause()

    def meanwhile():
        if connection.vendor == "sqlite" and held.turns < 3:  # Postgres would make it wait for the row
            with turns.live():
                Customer.objects.filter(name__startswith="Vale").update(name=f"Vale {held.turns}")

    Customer.objects.create(name="Vale 0")
    held.run(rename, meanwhile)
    assert Customer.objects.get(name__startswith="Vale").name == (
        "Vale 2 Inc" if connection.vendor == "sqlite" else "Vale 0 Inc"
    )


def test_long_work_that_fails_after_giving_way_leaves_nothing(held, live, settings):
    @turns.long
    def fail():
        operations.store(a_big_file(), "a file", make.NOW)
        raise RuntimeError("no luck")

    with pytest.raises(RuntimeError, match="no luck"):
        held.run(fail, live)
    assert (readings(), live_rows(), list(settings.HOME.glob("draft*"))) == ({112_000}, [held.turns] * 3, [])


def test_long_work_that_takes_the_live_lock_keeps_live_work_out(held, live):
    @turns.long
    def work():
        if not tries:
            tries.append(held.pause())
        operations.lock_reserves()
        has_lock.set()
        held.pause()

    def meanwhile():
        if not has_lock.is_set():
            live()
            return
        with pytest.raises(OperationalError) as refusal, turns.waiting_at_most(0.1):
            live()
        assert turns.is_busy(refusal.value)

    has_lock, tries = threading.Event(), []
    held.run(work, meanwhile)
