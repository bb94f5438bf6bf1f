"""One registration gives a new computed kind its jobs, versions, statements, holds and disputes."""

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
from tests.support.portal import assess, issue, run_jobs, store


@pytest.fixture
def registered(transactional_db):
    with connection.schema_editor() as editor:
        editor.create_model(toy.Fee)
        editor.create_model(toy.FeeVersion)
    with mock.patch.dict(kinds.KINDS), mock.patch.dict(queue._handlers):
        kinds.register(toy.MonthlyFee())
        yield
    with connection.schema_editor() as editor:
        editor.delete_model(toy.FeeVersion)
        editor.delete_model(toy.Fee)


def waive(share, by):
    records.store(make.dataset(make.waiver("13:00", "14:00", share)), "a test", make.NOW, by=by)


def versions():
    return list(toy.FeeVersion.objects.order_by("pk").values_list("number", "cents", "prompted_by"))


def test_it_is_computed_issued_corrected_held_and_disputed(registered, people):
    staff, customer = people.staff.user, people.owner.user.customer
    store(make.resource(), midc=billing.INDEX)
    assert Job.objects.filter(kind="toy.fan_out").count() == 1
    run_jobs()
    assert versions() == [(1, 300_000, ["prices"])]
    assert [each.cents for each in issue(staff)] == [300_000]

    assert effects.rehearse(lambda: waive("0.1", staff), make.NOW).cents == -30_000
    assess(midc=make.prices(("00:00", "23:00", 41)))
    assert len(versions()) == 1, "neither a rehearsal nor the same result leaves a version"

    waive("0.5", staff)
    run_jobs()
    assert versions()[1:] == [(2, 150_000, ["waivers"])]
    hold = Request.objects.get()
    assert (hold.is_hold, hold.effect["cents"], hold.lowerings.get().authors) == (True, -150_000, [staff.pk])
    (pending,) = ledger.offered(customer.pk, date(2025, 6, 1), make.NOW)
    with pytest.raises(ledger.RefusedError, match="waits for a second person"):
        ledger.issue(staff, customer, None, [pending.token], make.NOW)
    (credit,) = issue(staff)  # which has a colleague approve the hold first
    fee = toy.Fee.objects.get()
    assert (credit.form, credit.cents) == ("credit", -150_000)
    assert f'href="/fees/{fee.pk}/"' in people.owner.client.get(credit.get_absolute_url()).text

    form = {"once": "1", "parts": "2025-06", "ground": "amount", "text": "Too dear."}
    page = people.owner.client.post(f"/disputes/new/toy/{fee.pk}/", form, follow=True)
    assert "The fee was billed at 1500.00." in page.text
    billing.decide(people, page.context["dispute"], "adjusted", 5_000)
    assert billing.net(people) == 145_000
