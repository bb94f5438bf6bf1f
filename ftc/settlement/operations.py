"""Storing results as versions, and what staff do to these charges."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from ftc.settlement import changes, download
from ftc.settlement import evidence as settled
from ftc.settlement.models import Archive, Charge, Review, Version
from ftc.settlement.results import Found, Result
from portal.accounts.models import Customer, User
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Change
from portal.billing.approvals.models import Request, State
from portal.billing.statements.operations import RefusedError
from portal.config import database
from portal.core import codec
from portal.core.facts import Dataset, Waiver


def sync(stored: QuerySet[Charge], found: Iterable[Found], tables: Sequence[str], now: datetime) -> None:
    """Make the charges of one scope agree with what was just worked out for it. The caller holds the scope's lock."""
    rows = stored.select_related("customer", "current").defer("current__packed_tables")
    charges = {(each.customer.name, each.subject, each.start_at, each.simulated): each for each in rows}
    for each in found:
        result = each.result
        charge = charges.pop((result.customer, result.subject, result.start, each.simulated), None)
        charge = charge or Charge.objects.create(
            kind=result.kind,
            customer=Customer.objects.get(name=result.customer),
            simulated=each.simulated,
            subject=result.subject,
            start_at=result.start,
            stop_at=result.stop,
        )
        _save(charge, each, tables, now)
    for charge in charges.values():
        if charge.current and charge.current.rows:
            gone = replace(charge.current.result(), rows=(), provisional="", blocked="", review="", tariff=())
            _save(charge, Found(gone, charge.simulated, Dataset), tables, now)


def _save(charge: Charge, found: Found, tables: Sequence[str], now: datetime) -> None:
    result: Result = found.result
    text = json.dumps(codec.plain(result)).encode()
    digest = hashlib.sha256(text).hexdigest()
    if charge.current and charge.current.digest == digest:
        return
    charge.current = Version.objects.create(
        charge=charge,
        number=charge.current.number + 1 if charge.current else 1,
        created_at=now,
        prompted_by=list(tables),
        rules_version=settled.RULES_VERSION,
        digest=digest,
        packed_result=zlib.compress(text),
        packed_tables=zlib.compress(json.dumps(settled.tables(found.facts())).encode()),
        rows=len(result.rows),
        **{name: getattr(result, name) for name in ("title", "cents", "provisional", "blocked", "review")},
    )
    charge.save()


def archive(version: Version) -> Archive:
    if made := Archive.objects.filter(version=version).first():
        return made
    about = version.charge_id, version.number, version.rules_version, version.created_at, version.charge.simulated
    data, digest = download.write(settled.Settled(*about, version.result()), version.tables())
    with transaction.atomic():
        database.lock("settlement archives")
        return Archive.objects.get_or_create(version=version, defaults={"data": data, "manifest_sha256": digest})[0]


def review(staff: User, charge: Charge, number: int, waive: bool, reason: str, now: datetime) -> Review | None:
    """Let a counter-intuitive failure stand, or waive its marked hours. `number` is the version that staff saw.

    None if the waiver must wait for a second approver.
    """
    done = _ask_or_approve(staff, changes.of_review(charge, number, waive, reason), now)
    return charge.findings.latest("pk") if done else None


def waive_deviation(staff: User, waiver: Waiver, now: datetime) -> bool:
    """False if the waiver must wait for a second approver."""
    return _ask_or_approve(staff, changes.of_waiver(waiver), now)


def _ask_or_approve(staff: User, change: Change, now: datetime) -> bool:
    """Ask for a change with no preview, or approve a colleague's request for the very same one. Say if it is done."""
    waiting = Request.objects.filter(action=change.action, link=change.link, state=State.WAITING).exclude(author=staff)
    try:
        if same := next((each for each in waiting if each.details == change.details), None):
            if not (answered := approvals.approve(staff, same.pk, None, now)).is_done:
                raise RefusedError(answered.note)
            return True
        return approvals.propose(staff, change, now).is_done
    except ValidationError as refusal:
        raise RefusedError(" ".join(refusal.messages)) from refusal
