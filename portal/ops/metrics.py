"""Prometheus metrics. Labels hold only our own words and ids: never a path, a name or anything that a caller sent."""

import hmac
import os
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from portal.live.stream import Application, Message, Receive, Send
from portal.notify import queries as emails
from portal.ops import feeds, heartbeats, queries

# Where it is set, each process keeps its counts in a file there, and whichever is asked adds them all up.
FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)

_own = CollectorRegistry()
_requests = Counter("touchline_requests", "Requests answered.", ["route", "method", "status"], registry=_own)
_seconds = Histogram("touchline_request_seconds", "Time to answer.", ["route"], buckets=_BUCKETS, registry=_own)
_streams = Gauge("touchline_streams", "Live pages being streamed.", multiprocess_mode="livesum", registry=_own)


def method_of(request: HttpRequest) -> str:
    return request.method if request.method and request.method in _METHODS else "other"


def count(request: HttpRequest, response: HttpResponse, seconds: float) -> None:
    unrouted = "static" if request.path.startswith(settings.STATIC_URL) else "none"
    route = (request.resolver_match and request.resolver_match.url_name) or unrouted
    _requests.labels(route, method_of(request), response.status_code).inc()
    _seconds.labels(route).observe(seconds)


def counting_streams(inner: Application) -> Application:
    async def application(scope: Message, receive: Receive, send: Send) -> None:
        streaming = False

        async def watched(message: Message) -> None:
            nonlocal streaming
            if (b"content-type", b"text/event-stream") in message.get("headers", ()):
                streaming = True
                _streams.inc()
            await send(message)

        try:
            await inner(scope, receive, watched)
        finally:
            if streaming:
                _streams.dec()

    return application


@login_not_required
def view(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return HttpResponse("Metrics are off.\n", "text/plain", status=404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not hmac.compare_digest(token.encode(), settings.METRICS_TOKEN.encode()):
        return HttpResponse("Send the metrics token.\n", "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    everything = CollectorRegistry()
    if os.environ.get(FOLDER_VARIABLE):
        MultiProcessCollector(everything)  # type: ignore[no-untyped-call]
    else:
        everything.register(_own)
    everything.register(_State())
    return HttpResponse(generate_latest(everything), CONTENT_TYPE_PLAIN_0_0_4)


class _State(Collector):
    """Metrics read on demand from what all the processes share, so that every web server gives the same answer."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            stored = list(_stored(timezone.now()))
        except Error:
            stored = []
        yield from stored
        yield _gauge("database_up", "Whether the database answers.", [], [[bool(stored)]])
        if (redis := queries.redis_answers()) is not None:
            yield _gauge("redis_up", "Whether Redis answers.", [], [[redis]])
        yield _gauge("home_free_bytes", "Free space in TOUCHLINE_HOME.", [], [[queries.free_bytes()]])


def _stored(now: datetime) -> Iterator[GaugeMetricFamily]:
    def age(at: datetime | None) -> float:
        return max((now - at).total_seconds(), 0) if at else 0

    backlogs = queries.backlogs(now)
    counts = [[state, sum(getattr(each, state) for each in backlogs)] for state in ("due", "later", "failed")]
    yield _gauge("jobs", "Jobs owed. A failed one is also due or later.", ["state"], counts)
    waits = max((age(each.oldest_due_at) for each in backlogs), default=0)
    yield _gauge("job_wait_seconds", "How long the oldest due job has waited.", [], [[waits]])
    unsent = emails.undelivered().count()
    yield _gauge("emails_undelivered", "Emails that wait for staff to retry or discard them.", [], [[unsent]])
    alive = [[role, heartbeats.pulse(role, now).alive] for role in heartbeats.ROLES]
    yield _gauge("processes", "Workers and schedulers with a recent heartbeat.", ["role"], alive)
    real, labels = list(feeds.current().filter(simulated=False)), ["user_id", "table"]
    names = {each: each.table or f"source {each.pk}" for each in real}  # a source's own name may name a customer
    ages = [[each.user_id, names[each], age(each.heard_at)] for each in real]
    yield _gauge("feed_age_seconds", "Time since a feed's last accepted post.", labels, ages)
    silent = [[each.user_id, names[each], each.is_silent(now)] for each in real]
    yield _gauge("feed_silent", "Whether a feed has been silent for longer than it may.", labels, silent)


def _gauge(name: str, meaning: str, labels: list[str], rows: Iterable[Sequence[Any]]) -> GaugeMetricFamily:
    """Return a gauge. Each row holds its labels, then its value."""
    family = GaugeMetricFamily(f"touchline_{name}", meaning, labels=labels)
    for *values, value in rows:
        family.add_metric([str(each) for each in values], float(value))
    return family
