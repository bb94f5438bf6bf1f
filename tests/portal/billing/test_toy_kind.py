"""One registration gives a new computed kind its jobs, versions, statements, holds and disputes."""

from dataclasses import replace
from datetime import date
from unittest import mock

import pytest
from django.db import connection

from portal.billing import kinds
from portal.billing.approvals import effects
from portal.billing.approvals.models import Request
from portal.billing.statements import operations as ledger
from portal.jobs import queue
from portal.jobs.models import Job
from portal.records import operations as records
from tests.portal.billing import toy
from tests.support import billing, make
from tests.support.portal import issue, run_jobs


@pytest.fixture
def registered(transactional_db):
    with connection.schema_editor() as editor:
        editor.create_model(toy.Fee)
        editor.create_model(toy.FeeVersion)
    with mock.patch.dict(kinds.KINDS), mock.patch.dict(queue._handlers):
        kinds.register(toy.CapacityFee())
        yield
    with connection.schema_editor() as editor:
        editor.delete_model(toy.FeeVersion)
        editor.delete_model(toy.Fee)


def store(kw, by=None, **more):
    records.store(make.dataset(replace(make.resource(), capacity_kw=kw, **more)), "a test", make.NOW, by=by)


def versions():
    return list(toy.FeeVersion.objects.order_by("pk").values_list("number", "cents", "prompted_by"))


def test_it_is_computed_issued_corrected_held_and_disputed(registered, people):
    staff, customer = people.staff.user, people.owner.user.customer
    store(200_000)  # a new resource has no records, so it calls for no job
    store(300_000)
    assert Job.objects.filter(kind="toy.fee").count() == 1
    run_jobs()
    assert versions() == [(1, 300_000, ["resources"])]
    assert [each.cents for each in issue(staff)] == [300_000]

    assert effects.rehearse(lambda: store(250_000), make.NOW).cents == -50_000
    store(300_000, kind="generator")
    run_jobs()
    assert len(versions()) == 1, "neither a rehearsal nor the same result leaves a version"

    store(100_000, by=staff)
    run_jobs()
    assert versions()[1:] == [(2, 100_000, ["resources"])]
    hold = Request.objects.get()
    assert (hold.is_hold, hold.effect["cents"], hold.lowerings.get().authors) == (True, -200_000, [staff.pk])
    (pending,) = ledger.offered(customer.pk, date(2025, 6, 1), make.NOW)
    with pytest.raises(ledger.RefusedError, match="waits for a second person"):
        ledger.issue(staff, customer, None, [pending.token], make.NOW)
    (credit,) = issue(staff)  # which has a colleague approve the hold first
    fee = toy.Fee.objects.get()
    assert (credit.form, credit.cents) == ("credit", -200_000)
    assert f'href="/fees/{fee.pk}/"' in people.owner.client.get(credit.get_absolute_url()).text

    form = {"once": "1", "parts": "2025-06", "ground": "amount", "text": "Too dear."}
    page = people.owner.client.post(f"/disputes/new/toy/{fee.pk}/", form, follow=True)
    assert "The fee was billed for 100000 kW." in page.text
    billing.decide(people, page.context["dispute"], "adjusted", 5_000)
    assert billing.net(people) == 95_000
