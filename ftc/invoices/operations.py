"""Storing a month's total, and BPA's supporting data for it."""

from collections.abc import Mapping
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction

from ftc.charges.bills import source
from ftc.invoices.models import SuppliedFile
from ftc.rules import archive
from ftc.rules.beside import Supplied
from portal.accounts import installation
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.core import clock, facts
from portal.records import operations as records
from portal.records.models import Invoice, Resource


@transaction.atomic
def enter(user: User, total: facts.Invoice, now: datetime, *, replace: bool = False) -> Invoice:
    """Store a total that the user may see. Raises ValidationError if it would overwrite one that it should not."""
    changes = records.store(facts.Dataset(invoices=[total]), source(user, "a month's total"), now, by=user)
    for row in changes.corrections:
        was = f"That month's total is {money.text(row.before['cents'])}, as entered by {row.before_origin.entered_by}"
        if not (user.manages or row.before_origin.from_customer):
            raise ValidationError(f"{was}. Only {installation.managers_text()} can correct it.")
        if not replace:
            raise ValidationError(f"{was}. To replace it, tick the box.", "exists")
    start = clock.pacific_midnight(total.month)
    return Invoice.objects.get(customer__name=total.customer, plant=total.plant, start_at=start)


@transaction.atomic
def supply(
    user: User, invoice: Invoice, name: str, sha256: str, held: Mapping[Resource, Supplied], now: datetime
) -> None:
    """Store what a file of BPA's holds for each resource. A file that is sent again replaces its earlier copy."""
    for resource, its in held.items():
        place = {"resource": resource, "month": invoice.month, "sha256": sha256}
        SuppliedFile.objects.filter(**place).delete()
        file = SuppliedFile.objects.create(
            **place, name=name, holds=its.counted, packed=archive.pack_supplied(its), by=user, loaded_at=now
        )
        _record(user, "supplied.loaded", file, now)


@transaction.atomic
def set_aside(user: User, file: SuppliedFile, now: datetime, *, aside: bool) -> None:
    file.set_aside = aside
    file.save(update_fields=["set_aside"])
    _record(user, "supplied.set_aside" if aside else "supplied.put_back", file, now)


def _record(user: User, action: str, file: SuppliedFile, now: datetime) -> None:
    after = {"sha256": file.sha256, "holds": file.holds}
    trail.record(user, action, str(file), now, after=after, customer_id=file.resource.customer_id)
