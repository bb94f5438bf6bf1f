"""Using the portal from a test: storing, assessing, reading back, and real processes."""

import os
import subprocess
import sys
from contextlib import contextmanager

from django.utils import timezone

from ftc.charges.models import Charge
from ftc.rules import report
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations
from tests.support import make
from tests.support.cases import ROOT
from tests.support.services import wait_for

MANAGE = [sys.executable, str(ROOT / "manage.py")]


def store(*items, source="a test", **more):
    return operations.store(make.dataset(*items, **more), source, make.NOW)


def assess(*items, **more):
    """Store, and do the resulting jobs in this process."""
    store(*items, **more)
    run_jobs()


def run_jobs():
    queue.run_due(timezone.now)
    assert not list(Job.objects.values_list("error"))


def standing():
    return list(Charge.objects.filter(merged_into=None).order_by("resource__name", "start_at"))


def stored_report(**options):
    return report.whole([charge.current.assessment() for charge in standing()], **options)


def environment(**changes):
    return {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"} | changes


@contextmanager
def worker():
    """A real Celery worker on the test database and broker."""
    with subprocess.Popen([*MANAGE, "worker", "--until-eof"], env=environment(), stdin=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for_worker():
    wait_for(lambda: not Job.objects.filter(error="").exists(), "the worker")
    assert not list(Job.objects.values_list("error"))
