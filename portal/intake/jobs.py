"""Previewing and storing an upload in a worker."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet

from portal.billing.approvals import actions, effects
from portal.billing.approvals.models import Request
from portal.billing.approvals.models import State as RequestState
from portal.billing.approvals.operations import StaleError
from portal.config import turns
from portal.files import progress
from portal.files.errors import InputError, Problem
from portal.files.reading import ParsedFiles
from portal.intake import operations, preview, reading
from portal.intake.models import State, Upload
from portal.jobs import queue
from portal.jobs.models import Job

T = TypeVar("T")
UPLOAD = "intake.upload"
MOST_TRIES = 3


def connect() -> None:
    queue.register(UPLOAD, _work, atomic=False)
    actions.register(actions.Action(operations.STORE, operations.store, slow=True, closed=_closed))
    actions.register(actions.Action(operations.STORE_ORDERS, operations.store, at_once=True))


def start(upload: Upload, state: State, now: datetime) -> None:
    """Queue the upload's next step, in the caller's transaction."""
    upload.state, upload.problems, upload.question = state, [], {}
    upload.save()
    queue.add(UPLOAD, {str(upload.pk): {}}, now)


def _closed(request: Request, now: datetime) -> None:
    """Record that an upload's request ended undone. One that is out of date is previewed again."""
    upload = Upload.objects.select_for_update().get(pk=request.details["upload"])
    if request.state == RequestState.OUTDATED:
        upload.attempt += 1
        start(upload, State.READING, now)
    else:
        upload.state = State.REJECTED if request.state == RequestState.REJECTED else State.DISCARDED
        upload.save(update_fields=["state"])


def step(upload: Upload) -> tuple[str, int | None]:
    """Return what the worker is doing, and the percent of it that is done."""
    with suppress(FileNotFoundError, ValueError):
        doing, percent = _note(upload).read_text().split()
        return doing, int(percent) if percent.isdecimal() else None
    return "Waiting for a worker", None


def _note(upload: Upload) -> Path:
    """Return the file that holds the progress. A row written inside the store's transaction would show to nobody."""
    return settings.HOME / "attachments" / f"upload-{upload.pk}.progress"


def _watch(upload: Upload, items: Iterable[T], doing: str, total: int | None) -> Iterator[T]:
    written = 0.0
    for count, item in enumerate(items):
        if time.monotonic() - written > 0.5:
            _note(upload).write_text(f"{doing} {min(count * 100 // total, 100) if total else '?'}")
            written = time.monotonic()
        yield item


def _work(job: Job, now: datetime) -> None:
    upload = Upload.objects.get(pk=job.key)
    if not upload.is_busy:
        return
    unchanged = Upload.objects.filter(pk=upload.pk, state=upload.state, attempt=upload.attempt)
    try:
        if job.attempts > MOST_TRIES:
            raise InputError(Problem(upload.name, "the worker failed on it. The cause is in its log"))
        with progress.watched(partial(_watch, upload)):
            read = reading.read(upload, now)
            if upload.state == State.READING:
                shown = preview.make(read, None, now)
                unchanged.update(state=State.PREVIEWED, preview=shown, settings=upload.settings, headers=upload.headers)
            else:
                _store(upload, unchanged, read, now)
    except (InputError, ValidationError) as error:
        problems = [str(each) for each in error.problems] if isinstance(error, InputError) else error.messages
        noted = {"settings": upload.settings, "headers": upload.headers, "question": upload.question}
        unchanged.update(state=State.REFUSED, problems=problems, preview={}, **noted)
    finally:
        _note(upload).unlink(missing_ok=True)


def _store(upload: Upload, unchanged: QuerySet[Upload], read: ParsedFiles, now: datetime) -> None:
    """Put a confirmed upload to the approval rule. If the data has changed since its preview, preview it again."""

    @turns.long
    def propose() -> None:
        if unchanged.select_for_update().first():
            operations.propose(upload, read, now)

    effects.catch_up(now)
    try:
        propose()
    except StaleError:
        shown = preview.make(read, None, now) | {"was_stale": True}
        unchanged.update(state=State.PREVIEWED, preview=shown, attempt=upload.attempt + 1)
