"""Asking for a download, making it, and handing it over."""

import hashlib
import io
from datetime import date, datetime, timedelta
from typing import IO

from django.db import transaction
from django.http import Http404

from ftc.charges import working
from ftc.charges.models import Version
from ftc.evidence import writer
from ftc.supporting import bundles, models, retention
from ftc.supporting.models import FTC, UNFINISHED, Export, State
from ftc.supporting.ranges import Written
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.billing import money
from portal.billing.versions import ChargeVersion
from portal.config import database, durable
from portal.core import clock
from portal.jobs import queue
from portal.records.models import Resource
from portal.records.queries import batches

EXPORT = "supporting.export"
TOO_LARGE = "It is too large for one download."
MOST_UNFINISHED = 5  # for one customer
# A charge past either of these would keep a page waiting for more than a few seconds.
QUICK_SPAN, QUICK_BYTES = timedelta(days=2), 150_000


class GoneError(Exception):
    """The export cannot be downloaded any more. The message says why."""


class BusyError(Exception):
    """The customer has too many exports in hand."""


def for_version(user: User, version: Version, now: datetime) -> Export:
    """Return the version's export, making it if there is none. A long episode's is left for a worker to make."""
    resource = version.charge.resource
    _check_year(user, version, resource.customer_id, now)
    if version.working:
        working.freeze([version.pk])
        version = Version.objects.get(pk=version.pk)
    same = Export.objects.filter(customer=resource.customer, version=version)
    for export in same.filter(state=State.READY).order_by("-pk"):
        if export.path.is_file():
            return export
    export = Export(customer=resource.customer, resource=resource, version=version, requested_by=user, requested_at=now)
    if version.stop_at - version.start_at > QUICK_SPAN or len(version.inputs) > QUICK_BYTES:
        # An export that was too large always will be, so whoever polls is told so.
        return same.filter(state=State.FAILED, error__startswith=TOO_LARGE).first() or _queue(export, now)
    make(export, bundles.of_version(export, version))
    with transaction.atomic():
        database.lock(EXPORT)
        if twin := same.filter(sha256=export.sha256).first():
            return twin
        export.save()
    return export


def for_range(
    user: User, customer: Customer, resource: Resource | None, first: date, last: date, now: datetime, kind: str = FTC
) -> Export:
    days = {"first_date": first, "last_date": last, "kind": kind}
    return _queue(Export(customer=customer, resource=resource, requested_by=user, requested_at=now, **days), now)


@transaction.atomic
def _queue(export: Export, now: datetime) -> Export:
    database.lock(EXPORT)
    unfinished = Export.objects.filter(customer=export.customer, state__in=UNFINISHED)
    asked = "kind", "resource", "version", "first_date", "last_date", "requested_by"
    same = {name: getattr(export, name) for name in asked}
    if twin := unfinished.filter(**same).first():
        return twin
    if unfinished.count() >= MOST_UNFINISHED:
        raise BusyError(f"{MOST_UNFINISHED} downloads are being prepared already. Ask again when one is ready.")
    export.save()
    link = export.get_absolute_url()
    trail.record(export.requested_by, "export.requested", str(export), now, customer_id=export.customer_id, link=link)
    queue.add(EXPORT, {str(export.pk): {"tries": 0}}, now)
    return export


def make(export: Export, chosen: bundles.Chosen, progress: writer.Progress = lambda percent: None) -> None:
    """Write the file, whole or not at all, and fill in the export. The caller saves it."""
    draft, bundle = io.BytesIO(), chosen.bundle
    digest = writer.write(draft, bundle, progress)
    keep(export, draft, Written(digest, chosen.version_ids, money.cents(bundle.total), list(bundle.remarks)))


def keep(export: Export, draft: io.BytesIO, written: Written) -> None:
    """Store a ZIP that was made in memory, so that a worker's death leaves no part of a file behind."""
    models.folder().mkdir(mode=0o700, exist_ok=True)
    data = draft.getbuffer()
    export.size, export.sha256 = len(data), hashlib.sha256(data).hexdigest()
    with durable.written(export.path) as file:
        file.write(data)
    export.state, export.percent, export.manifest_sha256 = State.READY, 100, written.manifest_sha256
    export.version_ids, export.cents, export.notes = written.version_ids, written.cents, list(written.notes)


def check(user: User, export: Export, now: datetime) -> None:
    """Raise unless the user may still have every charge in it. Raises GoneError or Http404."""
    visible = gate.visible(user, Export.versions_of(export.kind)).select_related("charge")
    visible = visible.only("number", "created_at", "charge__start_at")
    versions = [version for batch in batches(export.version_ids) for version in visible.filter(pk__in=batch)]
    if len(versions) < len(export.version_ids):
        raise GoneError("It holds a resource that is no longer yours. Ask for the range again.")
    for version in versions:
        advice = "" if export.version_id else " Ask for the range again."
        _check_year(user, version, export.customer_id, now, advice, export.kind)
    if not export.path.is_file():
        raise GoneError("Its file is no longer on the server. Ask for it again.")


def hand_over(user: User, export: Export, now: datetime) -> IO[bytes]:
    """Record the download in the audit trail, and return the open file."""
    if not export.is_ready:
        raise Http404
    check(user, export, now)
    link = export.get_absolute_url()
    trail.downloaded(user, export.file_name, now, sha256=export.sha256, customer_id=export.customer_id, link=link)
    return export.path.open("rb")


def _check_year(
    user: User, version: ChargeVersion, customer_id: int, now: datetime, advice: str = "", kind: str = FTC
) -> None:
    if not gate.is_staff(user) and (day := retention.expired_on(version, customer_id, now, kind)):
        raise GoneError(
            f"The supporting data for charge {version.charge.pk} has expired. It was available through "
            f"{clock.long_day_text(day)} ({day}), one year from the day it was issued.{advice}"
        )
