"""A void as a change for the approval rule, which may carry it out days after it was asked for."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from portal.accounts.models import User
from portal.billing.approvals import actions
from portal.config import turns
from portal.records import spans
from portal.records.models import Bill, Invoice, Order, Resource, TariffValue, Void, Waiver
from portal.records.voiding import operations as voiding

VOID = "records.void"
RECORDS: dict[str, Any] = {"order": Order, "waiver": Waiver, "tariff": TariffValue, "bill": Bill, "invoice": Invoice}


def connect() -> None:
    actions.register(actions.Action(VOID, _perform))


@turns.long
def rehearse(author: User, details: actions.Details, now: datetime) -> Void:
    """Return the void that would be recorded, and store nothing. Raises ValidationError."""
    void = _void(author, details | {"why": ""}, now)
    transaction.set_rollback(True)
    return void


def _perform(author: User, details: actions.Details, now: datetime) -> object:
    void = _void(author, details, now)
    return void.what, void.counts


def _void(author: User, details: actions.Details, now: datetime) -> Void:
    subject, pk, signed = details["subject"], details["id"], (author, details["why"], now)
    if subject == "import":
        return voiding.void_import(spans.find([pk])[pk], *signed)
    if subject == "void":
        return voiding.undo(Void.objects.get(pk=pk), *signed)
    if not (found := RECORDS.get(subject, Resource).objects.filter(pk=pk).first()):
        raise ValidationError("That is voided already.")
    if subject in RECORDS:
        return voiding.void_record(found, *signed)
    start, stop = (details[name] and datetime.fromisoformat(details[name]) for name in ("start", "stop"))
    if subject == "bills":
        return voiding.void_bills(found, start, stop, *signed)
    return voiding.void_readings(found, details["source"], start, stop, *signed)
