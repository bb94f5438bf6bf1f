"""Using the portal from a test: storing, assessing, reading back, and real processes."""

import os
import subprocess
import sys
from contextlib import contextmanager

from django.utils import timezone

from ftc.charges.models import Charge
from ftc.rules import report
from portal.accounts.models import Customer, User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.models import HOLD, Request, State
from portal.billing.statements import operations as statements
from portal.billing.statements.drafts import month_of
from portal.billing.statements.subledger import books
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
    assert not (left := list(Job.objects.values_list("kind", "due_at", "error"))), left


def standing():
    return list(Charge.objects.filter(merged_into=None).order_by("resource__name", "start_at"))


def stored_report(**options):
    return report.whole([charge.current.assessment() for charge in standing()], **options)


def approve_holds(now=make.NOW):
    """Let the figures that loaded records have lowered onto statements."""
    for hold in Request.objects.filter(action=HOLD, state=State.WAITING):
        approvals.approve(User.objects.get_or_create(username="approver", role="staff")[0], hold.pk, None, now)


def issue(staff, now=make.NOW):
    """Issue all that can be, held or provisional too: each month's statement, then a credit or debit."""
    issued = []
    approve_holds(now)
    for customer in Customer.objects.order_by("pk"):
        months = {month_of(item.start_at) for book in books(customer.pk, now) for item in book.unissued}
        for month in (*sorted(months), None):
            if ready := [each for each in statements.offered(customer.pk, month, now) if not each.blocked]:
                reason = "A test issues it anyway." * any(each.provisional for each in ready)
                issued.append(statements.issue(staff, customer, month, [each.token for each in ready], now, reason))
    return issued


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
