"""How changed records become jobs, and how those jobs run. Each kind of charge subclasses one of the two classes.

A job's payload holds `spans`, the ordered ranges of minutes to work out again, and `tables`, the tables that changed.
After a correction it also holds `corrector`, which says who made it.
Every job runs under `holds.watched`, so that a large fall in a final charge waits for a second person.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.functions import Now

from portal.billing.approvals import holds
from portal.billing.approvals.amounts import Scope
from portal.config import database
from portal.core import clock
from portal.core.minute_range import MinuteRange
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records.changes import Changes, Touched
from portal.records.models import Resource

Payload = dict[str, Any]
Spans = Sequence[tuple[int, int]]
ALL_TIME = 0, 200 * 366 * clock.DAY


class ChargeJob(ABC):
    name: str  # stored as each job's kind, so it never changes
    tables: Collection[str]  # the tables whose changes call for it

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    @abstractmethod
    def register(self, kind: str) -> None:
        """Give the queue the handlers that work out charges of that kind."""

    def reach(self, table: str, changed: MinuteRange) -> tuple[int, int]:
        """Return the minutes whose result a change can affect. By default, they are its whole hours."""
        return clock.floor_to(changed.start, clock.HOUR), clock.ceil_to(changed.stop, clock.HOUR)

    def payload(self, touched: Sequence[Touched]) -> Payload:
        spans = clock.union(
            self.reach(each.table, MinuteRange(clock.down(each.span[0]), clock.up(each.span[1])))
            if each.span
            else ALL_TIME
            for each in touched
        )
        payload: Payload = {"spans": [list(span) for span in spans], "tables": sorted({each.table for each in touched})}
        if corrector := max((each.corrector for each in touched), default=""):
            payload["corrector"] = corrector
        return payload


class AreaJob(ChargeJob):
    """A job that works out every customer's charges together, under one lock."""

    @abstractmethod
    def compute(self, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        """Bring the charges of those minutes up to date."""

    def register(self, kind: str) -> None:
        queue.register(self.name, partial(self._run, kind))

    def _run(self, kind: str, job: Job, now: datetime) -> None:
        database.lock(self.name)
        with holds.watched(Scope(kind=kind), job, now):
            self.compute(_spans(job), job.payload["tables"], now)


class ResourceJob(ChargeJob):
    """A job that works out one resource's charges, under that resource's lock.

    A change that names no resource, such as a price, makes one fan-out job, which adds a job for each resource. It
    finds them after the commit, because looking any sooner would miss the records of a concurrent load.
    """

    fan_out: str  # the fan-out job's stored kind

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, self.fan_out

    @abstractmethod
    def compute(self, resource: Resource, spans: Spans, tables: Sequence[str], now: datetime) -> None:
        """Bring the resource's charges of those minutes up to date."""

    def account(self, resource: Resource) -> str:
        """Return the `Item.account` of the resource's charges."""
        return str(resource.pk)

    def reached(self, payload: Payload) -> QuerySet[Resource]:
        """Return the resources whose charges may be affected by a change that names no resource."""
        return Resource.objects.all()

    def needed(self, payloads: dict[int, Payload], changes: Changes) -> Iterable[int]:
        """Return the ids of those changed resources that need a job."""
        return payloads

    def due_at(self, payload: Payload, changes: Changes) -> datetime | None:
        """Return a later time for the job, if it should wait so that one job serves many posts of a live feed."""
        return None

    def register(self, kind: str) -> None:
        queue.register(self.name, partial(self._run, kind))
        queue.register(self.fan_out, self._fan_out)

    def _fan_out(self, job: Job, now: datetime) -> None:
        # Loads lock resources in order of name. The jobs keep the import's time, by which a hold finds its author.
        resource_ids = self.reached(job.payload).order_by("name", "pk").values_list("pk", flat=True)
        queue.add(self.name, {str(pk): job.payload for pk in resource_ids}, job.created_at)

    def _run(self, kind: str, job: Job, now: datetime) -> None:
        resource = Resource.objects.select_for_update(no_key=True).get(pk=job.key)
        with holds.watched(Scope([resource.customer_id], kind, self.account(resource)), job, now):
            self.compute(resource, _spans(job), job.payload["tables"], now)


def add(jobs: Iterable[ChargeJob], changes: Changes) -> None:
    """Queue the jobs that an import calls for, in the import's own transaction."""
    of_resources = []
    for job in jobs:
        name, touched = job.name, [each for each in changes.touched if each.table in job.tables]
        if isinstance(job, ResourceJob):
            of_resources.append((job, touched))
            name, touched = job.fan_out, [each for each in touched if not each.resource_id]
        if touched:
            queue.add(name, {"": job.payload(touched)}, changes.at)
    for job, touched in of_resources:
        _add_for_resources(job, touched, changes)


def waiting(names: Collection[str], resource_ids: Iterable[int]) -> QuerySet[Job]:
    """Return the jobs of those kinds that may yet change those resources' charges, failed ones first."""
    jobs = Job.objects.filter(Q(key="") | Q(key__in=[str(pk) for pk in resource_ids]), kind__in=names)
    return jobs.exclude(attempts=0, due_at__gt=Now()).order_by("-error")  # a job that was put off is not yet owed


def spans_by_key(jobs: QuerySet[Job]) -> dict[str, list[tuple[int, int]]]:
    """Return the minutes that those jobs may change. A damaged job may change any, and must not stop other jobs."""
    found = defaultdict[str, list[tuple[int, int]]](list)
    for key, spans in jobs.values_list("key", "payload__spans"):
        found[key] += [ALL_TIME] if spans is None else spans
    return found


def _add_for_resources(job: ResourceJob, touched: Sequence[Touched], changes: Changes) -> None:
    by_resource = defaultdict(list)
    for each in touched:
        if each.resource_id:
            by_resource[each.resource_id].append(each)
    payloads = {pk: job.payload(its) for pk, its in by_resource.items()}
    by_time: dict[datetime | None, dict[str, Payload]] = defaultdict(dict)
    for pk in job.needed(payloads, changes):
        by_time[job.due_at(payloads[pk], changes)][str(pk)] = payloads[pk]
    for due_at, wanted in by_time.items():
        if due_at:
            pending = Job.objects.filter(kind=job.name, key__in=wanted, due_at=due_at, attempts=0)
            covered = {key for key, its in pending.values_list("key", "payload") if its == wanted[key]}
            wanted = {key: each for key, each in wanted.items() if key not in covered}
        if wanted:
            queue.add(job.name, wanted, changes.at, due_at)


def _spans(job: Job) -> Spans:
    return [(start, stop) for start, stop in job.payload["spans"]]
