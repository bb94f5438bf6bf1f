"""Previewing and storing an upload in a worker."""

import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from django.conf import settings
from django.db import transaction

from ftc.intake import preview, reading
from ftc.intake.models import State, Upload
from portal.files import progress
from portal.files.errors import InputError, Problem
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations as records

T = TypeVar("T")
UPLOAD = "intake.upload"
MOST_TRIES = 3


def connect() -> None:
    queue.register(UPLOAD, _work, atomic=False)


def start(upload: Upload, state: State, now: datetime) -> None:
    """In the caller's transaction."""
    upload.state, upload.problems = state, []
    upload.save()
    queue.add(UPLOAD, {str(upload.pk): {}}, now)


def step(upload: Upload) -> tuple[str, int | None]:
    """What the worker is doing, and the percent of it that is done."""
    with suppress(FileNotFoundError, ValueError):
        doing, percent = _note(upload).read_text().split()
        return doing, int(percent) if percent.isdecimal() else None
    return "Waiting for a worker", None


def _note(upload: Upload) -> Path:
    """A file, because a row that is written inside the store's transaction would show to nobody."""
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
                return
            with transaction.atomic():
                if unchanged.select_for_update().first():
                    changes = records.store(
                        read.dataset, f"the upload of {upload}", now, by=upload.by, why=upload.reason
                    )
                    for table in upload.preview["tables"]:
                        table |= asdict(changes.tallies[table["name"]])
                    origin = changes.origin if changes.any else None
                    unchanged.update(state=State.STORED, preview=upload.preview, origin=origin)
    except InputError as error:
        problems = [str(each) for each in error.problems]
        unchanged.update(
            state=State.REFUSED, problems=problems, preview={}, settings=upload.settings, headers=upload.headers
        )
    finally:
        _note(upload).unlink(missing_ok=True)
