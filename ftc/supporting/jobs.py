"""Making a long export in a worker."""

import io
import time
from datetime import datetime, timedelta

from ftc.charges import jobs as charge_jobs
from ftc.evidence import writer
from ftc.supporting import bundles, operations
from ftc.supporting.models import UNFINISHED, Export, State
from ftc.supporting.operations import EXPORT
from ftc.supporting.ranges import RANGES
from portal.jobs import queue
from portal.jobs.models import Job

MOST_TRIES = 5
WAIT = timedelta(seconds=5)
PAUSE_SECONDS = 1.0  # between two notes of its progress


def connect() -> None:
    queue.register(EXPORT, _export, atomic=False, queue=queue.FILES)


def _export(job: Job, now: datetime) -> None:
    if export := Export.objects.filter(pk=job.key, state__in=UNFINISHED).first():
        _try(export, job, now)


def _try(export: Export, job: Job, now: datetime) -> None:
    row, tries = Export.objects.filter(pk=export.pk, state__in=UNFINISHED), job.payload["tries"] + 1
    if job.attempts > MOST_TRIES:
        row.update(state=State.FAILED, error="It could not be made. The cause is in the worker's log.")
        return
    try:
        behind = not export.version and charge_jobs.waiting(export.customer.resources.values_list("pk", flat=True))
        if behind and tries < MOST_TRIES:
            raise writer.MismatchError("new data is waiting to be assessed")
        _make(export, job, now)
    except writer.MismatchError as error:
        if tries < MOST_TRIES:
            row.update(state=State.WAITING, percent=0)
            queue.add(EXPORT, {job.key: {"tries": tries}}, now, now + WAIT * tries)
        else:
            advice = "Try again later. Each charge's own download does not depend on this."
            row.update(state=State.FAILED, error=f"It would not have verified: {error}. {advice}")
    except writer.TooLargeError as error:
        advice = "" if export.version else " Choose fewer days, or one resource."
        row.update(state=State.FAILED, error=f"{operations.TOO_LARGE} {error}{advice}")
    except (bundles.NothingError, bundles.DividedError) as error:
        row.update(state=State.FAILED, error=str(error))


def _make(export: Export, job: Job, now: datetime) -> None:
    row, noted_at = Export.objects.filter(pk=export.pk, state__in=UNFINISHED), time.monotonic()
    row.update(state=State.RUNNING, percent=0)

    def note(percent: int = 0) -> None:
        nonlocal noted_at
        if time.monotonic() - noted_at >= PAUSE_SECONDS:
            row.update(percent=percent)
            noted_at = time.monotonic()

    if other := RANGES.get(export.kind):
        draft = io.BytesIO()
        operations.keep(export, draft, other.write(draft, export, now, note))
    else:
        chosen = bundles.of_version(export, export.version) if export.version else bundles.of_range(export, now, note)
        operations.make(export, chosen, note)
    export.save()
