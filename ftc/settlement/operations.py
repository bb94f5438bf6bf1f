"""Storing results as versions, and what staff do to these charges."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from ftc.evidence import settled
from ftc.rules.settlement.results import Result
from ftc.settlement import ledger
from ftc.settlement.models import Archive, Charge, Review, Version
from ftc.settlement.sources import Found
from ftc.statements import operations as statements
from ftc.statements.kinds import KINDS
from ftc.statements.operations import RefusedError
from ftc.statements.settlement import Settlement
from portal import database, mail
from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.core import codec
from portal.core.facts import Dataset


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
    data, digest = settled.write(settled.Settled(*about, version.result()), version.tables())
    with transaction.atomic():
        database.lock("settlement archives")
        return Archive.objects.get_or_create(version=version, defaults={"data": data, "manifest_sha256": digest})[0]


@transaction.atomic
def review(staff: User, charge: Charge, number: int, waive: bool, reason: str, now: datetime) -> Review:
    """Let a counter-intuitive failure stand, or waive its marked hours. `number` is the version that staff saw."""
    statements.lock(charge.customer_id)
    charge = Charge.objects.select_related("current", "customer").get(pk=charge.pk)
    version = charge.current
    if Review.objects.filter(charge=charge).exists():
        raise RefusedError("Someone has already reviewed this charge.")
    if not (version and version.review and version.number == number) or version.blocked:
        raise RefusedError("This charge has changed since you saw it, or cannot be worked out yet. Check it again.")
    made, link = (
        Review.objects.create(charge=charge, by=staff, at=now, waived=waive, reason=reason),
        charge.get_absolute_url(),
    )
    if waive:
        keys = [ledger.key(row) for row in version.result().rows if row.figures["review"]]
        settlement = Settlement(charge.customer_id, KINDS[charge.kind], charge.subject, keys, now)
        statements.settle(staff, settlement, sum(settlement.corrected), f"the review of {charge.subject}", link, now)
    finding = "waived" if waive else "stands"
    after = {"finding": finding}
    trail.record(
        staff,
        "failure.reviewed",
        version.title,
        now,
        why=reason,
        after=after,
        customer_id=charge.customer_id,
        link=link,
    )
    outcome = f"Staff have reviewed {version.title}. The charge {'is waived' if waive else 'stands'}."
    body = "\n\n".join([outcome, reason, mail.link(link)])
    mail.send(charge.customer.users.all(), f"Reviewed: {version.title}", body, now)
    return made
