"""Storing a confirmed upload, as a change that the approval rule sees."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime

from django.core.exceptions import ValidationError

from portal.accounts.models import User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Change, Details
from portal.files.errors import InputError
from portal.files.reading import ParsedFiles
from portal.intake import preview, reading
from portal.intake.models import State, Upload
from portal.records import naming
from portal.records import operations as records

STORE, STORE_ORDERS = "upload.store", "upload.orders"
_already_read: ContextVar[ParsedFiles | None] = ContextVar("already_read", default=None)


def propose(upload: Upload, read: ParsedFiles, now: datetime) -> None:
    """Store the upload, or leave it waiting for a second person. The caller holds its row.

    Raises StaleError if it would no longer do what its preview showed, and ValidationError if it is refused.
    """
    change = Change(
        STORE_ORDERS if preview.is_of_orders(read) else STORE,
        {"upload": upload.pk, "attempt": upload.attempt},
        summary=f"Store the upload of {upload} ({', '.join(read.files)})",
        why=upload.reason,
        link=upload.get_absolute_url(),
    )
    with _reusing(read):
        request = approvals.propose(upload.by, change, now, upload.preview.get("effect", {}).get("seen", ""))
    if not request.is_done:
        Upload.objects.filter(pk=upload.pk).update(state=State.WAITING)


@contextmanager
def _reusing(read: ParsedFiles) -> Iterator[None]:
    """Spare `store` a second reading of the file, which on SQLite would hold up every other writer."""
    token = _already_read.set(read)
    try:
        yield
    finally:
        _already_read.reset(token)


def store(author: User, details: Details, now: datetime) -> str:
    """Store an upload if it still overwrites just what its preview showed. Return the digest of that."""
    upload = Upload.objects.select_for_update().get(pk=details["upload"])
    try:
        read = _already_read.get() or reading.read(upload, now)
        doubts = preview.doubts(read.dataset)
        changes = records.store(read.dataset, f"the upload of {upload}", now, by=author, why=upload.reason)
    except InputError as error:
        raise ValidationError([str(each) for each in error.problems]) from None
    if (basis := preview.basis(changes, doubts)) != upload.preview.get("basis"):
        raise approvals.StaleError("The stored data has changed since the upload was previewed.")
    naming.remember(read.other_names, author, now)
    upload.state, upload.origin = State.STORED, changes.origin if changes.any else None
    upload.save(update_fields=["state", "origin"])
    return basis
