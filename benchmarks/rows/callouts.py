"""From posting an order until the last of its call-outs has reached a stand-in for the customers' webhooks."""

import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from importlib import import_module
from statistics import median
from typing import Any
from unittest import mock

from django.test import override_settings
from django.utils import timezone

from benchmarks import generate, report, telemetry
from benchmarks.client import Feed
from benchmarks.serving import serving
from benchmarks.site import Site, wait_for
from portal.accounts import operations as accounts
from portal.accounts.models import Customer, Role, User
from portal.config import program
from portal.core import clock, facts
from portal.jobs.models import Job
from portal.notify.callouts.models import Alert, Cause
from portal.notify.models import Delivery
from portal.records import operations
from windstate.rules.states import State

SIZES = ("ten",)
MOST_SECONDS, SINGLES = 2, 10
SCHEDULED_KW, ALLOCATION_KW = 100_000, 20_000
Rows = Sequence[telemetry.Row]


def run(site: Site) -> Iterator[report.Line]:
    standin, name = import_module("tests.support.standin"), site.new_database()
    with standin.running() as webhook:
        plants = _fleet(site.size.plants, webhook)
        token, customers = accounts.add_user("feed", Role.FEED, None, timezone.now()).token, Customer.objects.count()
        site.settle(name)
        with (
            mock.patch.dict(os.environ, CALLOUT_SERVICES="webhook", CALLOUT_HOSTS=f"webhook={webhook.url}"),
            site.workers(name, 1) as workers,
            serving(site, name, [*program.COMMAND, "web"]) as (web, port),
        ):
            feed, arrivals = Feed(port, token), list[float]()
            webhook.on_request = lambda: arrivals.append(time.perf_counter())

            def timed(table: str, rows: Rows, orders: int, messages: int) -> tuple[float, float]:
                """The seconds until the post is answered, and until its last call-out arrives."""
                alerts = Alert.objects.filter(cause=Cause.ORDER)
                before, began = alerts.count(), time.perf_counter()
                arrivals.clear()
                feed.close()
                feed.post(table, rows)
                answered = time.perf_counter()
                wait_for(lambda: len(arrivals) >= messages, [web, *workers])
                wait_for(_is_quiet, [web, *workers], every=0.2)
                report.check_equal("the call-outs", len(arrivals), messages)
                report.check_equal("the alerts", alerts.count() - before, orders)
                return answered - began, max(arrivals) - began

            size = f"{len(plants)} plants of {customers} customers"
            timed("orders", _orders(plants[:1], 220), 1, 1)  # a portal that has been running has loaded its code
            singles = [timed("orders", _orders([each], 210), 1, 1) for each in plants[:SINGLES]]
            yield _line("A call-out of one plant's order", size, singles)
            together = timed("orders", _orders(plants, 200), len(plants), customers)
            yield _line("The last call-out of an order to every plant", size, [together])
            if site.size.name != "tiny":  # a Limit's orders end with the hour, so this depends on the time of day
                wait_for(lambda: timezone.now().minute < 58, [web, *workers])
                limit = [telemetry.sample(timezone.now().replace(microsecond=0)) | {"state": int(State.LIMIT_1)}]
                limited = timed("reserves", limit, len(plants), customers)
                yield _line("The last call-out of a Limit, from its sample", size, [limited])


def _line(work: str, size: str, runs: Sequence[tuple[float, float]]) -> report.Line:
    answered, longest = max(runs, key=lambda each: each[1])
    others = f", the longest of {len(runs)}; median {report.time(median(each[1] for each in runs))}"
    return report.Line(
        work,
        size,
        report.time(longest) + others * (len(runs) > 1),
        f"storing the post: {report.time(answered)}",
        f"{longest / answered:.1f}x",
        target=f"within {MOST_SECONDS} s",
        met=longest <= MOST_SECONDS,
    )


def _fleet(count: int, webhook: Any) -> list[str]:
    """Wind plants with a schedule. Each customer has an operator who takes emails, and a webhook on its call list."""
    now, standin, callouts = timezone.now(), *map(import_module, ("tests.support.standin", "tests.support.callouts"))
    plants = {
        each.name: replace(each, kind=facts.ResourceKind.WIND, dec_allocation_kw=ALLOCATION_KW)
        for each in map(generate.resource, range(count))
    }
    step = facts.TagStep(clock.hour_of(now) - timedelta(hours=1), clock.hour_of(now) + timedelta(hours=4), SCHEDULED_KW)
    tags = [facts.Tag(f"BPAT_{name}_NOW_PACW", name, (step,)) for name in plants]
    operations.store(facts.Dataset(plants, tags={tag.tag_id: tag for tag in tags}), "the benchmarks", now)
    Job.objects.all().delete()
    with override_settings(CALLOUT_HOSTS={"webhook": [webhook.host]}):
        for customer in Customer.objects.all():
            name = f"operator{customer.pk}"
            user = User.objects.create(
                username=name, role=Role.OPERATOR, customer=customer, email=f"{name}@example.test"
            )
            desk = standin.destination(user, "webhook", f"{webhook.url}/{name}", customer)
            callouts.turn(desk, causes=[Cause.ORDER])
    return list(plants)


def _orders(plants: Sequence[str], mw: int) -> Rows:
    now = timezone.now().replace(microsecond=0)
    times = {"issued_at": clock.iso(now), "start": clock.iso(now), "stop": clock.iso(now + timedelta(hours=2))}
    return [
        {"order_id": f"TO-{mw}", "resource": name, "kind": "limit", "channel": "signal", "mw": mw} | times
        for name in plants
    ]


def _is_quiet() -> bool:
    owed = Job.objects.filter(due_at__lte=timezone.now()), Delivery.objects.exclude(due_at=None)
    return not any(each.exists() for each in owed)
