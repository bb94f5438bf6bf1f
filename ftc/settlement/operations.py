"""Storing results as versions, and what staff do to these charges."""

import hashlib
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse

from ftc.evidence import settled
from ftc.rules.settlement import deviation
from ftc.rules.settlement.results import Result
from ftc.settlement import approvals, sources
from ftc.settlement.models import Archive, Charge, Proposal, Review, Version
from ftc.settlement.sources import Found
from ftc.statements import money
from ftc.statements import operations as statements
from ftc.statements.kinds import KINDS
from ftc.statements.operations import RefusedError
from ftc.statements.settlement import Settlement
from portal import database, mail
from portal.accounts import gate
from portal.accounts.models import Customer, User
from portal.audit import trail
from portal.core import clock, codec, units
from portal.core.facts import Dataset, Waiver
from portal.core.frame import Frame
from portal.records import operations as records
from portal.records import queries as stored_records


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
def review(staff: User, charge: Charge, number: int, waive: bool, reason: str, now: datetime) -> Review | None:
    """Let a counter-intuitive failure stand, or waive its marked hours. `number` is the version that staff saw.

    None if the waiver must wait for a second approver.
    """
    statements.lock(charge.customer_id)
    charge = Charge.objects.select_related("current", "customer").get(pk=charge.pk)
    version, rows, link = charge.current, charge.unreviewed(), charge.get_absolute_url()
    if not version or version.number != number or version.blocked:
        raise RefusedError("This charge has changed since you saw it, or cannot be worked out yet. Check it again.")
    if not rows:
        raise RefusedError("No hour of this charge is waiting for review.")
    keys, form = [row.key for row in rows], {"finding": "waived", "reason": reason, "version": str(number)}
    cents = sum(row.cents for row in rows) * waive
    if not approvals.cleared(staff, link, form, cents, f"Waive the marked hours of {version.title}", now):
        return None
    Proposal.objects.filter(link=link).delete()
    made = Review.objects.create(charge=charge, hours=keys, by=staff, at=now, waived=waive, reason=reason)
    if waive:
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
    mail.send(gate.people(charge.customer_id), f"Reviewed: {version.title}", body, now)
    return made


@transaction.atomic
def waive_deviation(staff: User, waiver: Waiver, now: datetime) -> bool:
    """False if the waiver must wait for a second approver."""
    resource = records.lock_resources({waiver.resource})[waiver.resource]
    metered_until = stored_records.metered_until(resource)
    if waiver.share and not (metered_until and waiver.stop <= metered_until):
        raise RefusedError("Hours can be waived only once they have readings.")
    tariff, before, after = stored_records.tariff(), 0, 0
    for frame in sources.metered_days(resource, clock.down(waiver.start), clock.down(waiver.stop)):
        inputs = sources.deviation_inputs(resource, frame, tariff)
        others = [each for each in inputs.waivers if (each.start, each.stop) != (waiver.start, waiver.stop)]
        before += _waived(inputs, frame)
        after += _waived(replace(inputs, waivers=[*others, waiver]), frame)
    span, percent = [clock.iso(waiver.start), clock.iso(waiver.stop)], units.trimmed(waiver.share * 100)
    form = {"start": span[0], "stop": span[1], "percent": percent, "reason": waiver.reason}
    summary = f"Waive {percent}% of {resource}'s deviation from {clock.wall(waiver.start)} to {clock.wall(waiver.stop)}"
    # Earlier waivers on those days count, so that waiving an hour at a time avoids nothing.
    cents, link = after * (after > before), reverse("deviation-resource", args=[resource.name])
    if not approvals.cleared(staff, link, form, cents, summary, now):
        return False
    records.store(Dataset(deviation_waivers=[waiver]), "a waiver entered by staff", now, by=staff, why=waiver.reason)
    return True


def _waived(inputs: deviation.Inputs, frame: Frame) -> int:
    rows = (row for result, _ in deviation.judge(inputs, frame) for row in result.rows)
    return sum(money.cents(Decimal(row.figures["waived"])) for row in rows)
