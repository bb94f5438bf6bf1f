"""What staff can change here: a deviation waiver, an intertie review and an offset. Each follows the approval rule."""

from datetime import UTC, datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.urls import reverse

from ftc.settlement.models import Charge, Review
from portal.accounts import gate, installation
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.billing.approvals import actions
from portal.billing.approvals import operations as approvals
from portal.billing.approvals.actions import Change, Details
from portal.billing.kinds import KINDS
from portal.billing.statements import operations as statements
from portal.billing.statements.adjustment import Adjustment
from portal.config import database
from portal.core import clock, facts, units
from portal.notify import mail
from portal.records import operations as records
from portal.records import queries as stored
from portal.records.merge.settlement import overlapping
from portal.records.models import Offset, Resource

WAIVE, REVIEW, SHARE = "deviation.waive", "intertie.review", "offset.enter"


def connect() -> None:
    for key, perform in ((WAIVE, _store_waiver), (REVIEW, _record_review), (SHARE, _store_offset)):
        actions.register(actions.Action(key, perform))


def of_waiver(waiver: facts.Waiver) -> Change:
    """Describe a waiver of deviation. A share of 0 withdraws the waiver of the same span."""
    name, percent = waiver.resource, units.trimmed(waiver.share * 100)
    what = f"Waive {percent}% of" if waiver.share else "Withdraw the waiver of"
    return Change(
        WAIVE,
        {"resource": name, **_span(waiver), "percent": percent, "reason": waiver.reason},
        f"{what} {name}'s deviation {_period(waiver)}",
        waiver.reason,
        reverse("deviation-resource", args=[name]),
        list(Resource.objects.filter(name=name).values_list("customer", flat=True)),
    )


def of_review(charge: Charge, number: int, waive: bool, reason: str) -> Change:
    """Describe a finding on a failure's marked hours. `number` is the version that staff saw."""
    title = charge.current.title if charge.current else charge
    return Change(
        REVIEW,
        {"charge": charge.pk, "version": number, "waive": waive, "reason": reason},
        f"Waive the marked hours of {title}" if waive else f"Let {title} stand",
        reason,
        charge.get_absolute_url(),
        [charge.customer_id],
    )


def of_offset(offset: facts.Offset, simulated: bool, source: str) -> Change:
    """Describe an amount to share. An amount of 0 withdraws the one for the same period."""
    what = f"Share a congestion offset of {money.text(offset.cents)}" if offset.cents else "Withdraw the offset"
    details = {**_span(offset), "cents": offset.cents, "simulated": simulated, "source": source}
    return Change(SHARE, details, f"{what} {_period(offset)}", source, reverse("offsets"))


def _span(fact: facts.Waiver | facts.Offset) -> dict[str, str]:
    return {"start": clock.iso(fact.start), "stop": clock.iso(fact.stop)}


def _instants(details: Details) -> clock.Span:
    start, stop = (datetime.fromisoformat(details[end]).astimezone(UTC) for end in ("start", "stop"))
    return start, stop


def _period(fact: facts.Waiver | facts.Offset) -> str:
    return f"from {clock.moment_text(fact.start)} to {clock.moment_text(fact.stop)}"


def _store_waiver(staff: User, details: Details, now: datetime) -> object:
    name, share = details["resource"], Decimal(details["percent"]) / 100
    waiver = facts.Waiver(name, *_instants(details), details["reason"], share)
    rows = records.lock_tenures({name})[name]
    if share and not any(waiver.stop <= until for until in map(stored.metered_until, rows) if until):
        raise ValidationError("Hours can be waived only once they have readings.")
    near = {each for row in rows for each in stored.waivers(row, waiver.start, waiver.stop, facts.Penalty.DEVIATION)}
    _check_effective(waiver, sorted((each for each in near if each.share), key=lambda each: (each.start, each.stop)))
    dataset = facts.Dataset(deviation_waivers=[waiver])
    changes = records.store(
        dataset, f"a waiver entered by {installation.managers_text()}", now, by=staff, why=waiver.reason
    )
    # The effect is measured on the owners' charges, so a request is out of date once the resource has another owner.
    return {"owners": [row.customer_id for row in rows], "was": [each.before for each in changes.corrections]}


def _check_effective(waiver: facts.Waiver, standing: list[facts.Waiver]) -> None:
    """Refuse a waiver that would change nothing, given the standing ones that overlap it."""
    if waiver in standing:
        raise ValidationError("That waiver is stored already, so nothing was changed.")
    if any((each.start, each.stop) == (waiver.start, waiver.stop) for each in standing):
        return
    if not waiver.share:
        found = "; ".join(map(_period, standing))
        advice = f"Give the span of one that stands: {found}." if standing else "None covers any of those hours."
        raise ValidationError(f"No waiver has that span, so nothing was withdrawn. {advice}")
    for other in standing:
        if other.start <= waiver.start and waiver.stop <= other.stop and other.share >= waiver.share:
            raise ValidationError(
                f"{units.trimmed(other.share * 100)}% is waived already {_period(other)}, and the larger share "
                "applies, so this would change nothing. Change or withdraw that waiver first."
            )


def _record_review(staff: User, details: Details, now: datetime) -> object:
    charges, waive, reason = Charge.objects.select_related("current", "customer"), details["waive"], details["reason"]
    statements.lock(charges.get(pk=details["charge"]).customer_id)
    charge = charges.get(pk=details["charge"])
    version, keys, link = charge.current, [row.key for row in charge.unreviewed()], charge.get_absolute_url()
    if not version or version.number != details["version"] or version.blocked:
        raise ValidationError("This charge has changed since you saw it, or cannot be worked out yet. Check it again.")
    if not keys:
        raise ValidationError("No hour of this charge is waiting for review.")
    Review.objects.create(charge=charge, hours=keys, by=staff, at=now, waived=waive, reason=reason)
    if waive:
        settlement = Adjustment(charge.customer_id, KINDS[charge.kind], charge.subject, keys, now)
        statements.settle(staff, settlement, sum(settlement.corrected), f"the review of {charge.subject}", link, now)
    else:
        approvals.lapse(REVIEW, link, f"{staff} found that the charge stands.", now)
    about = {"why": reason, "customer_id": charge.customer_id, "link": link}
    trail.record(
        staff, "failure.reviewed", version.title, now, after={"finding": "waived" if waive else "stands"}, **about
    )
    outcome = f"Staff have reviewed {version.title}. The charge {'is waived' if waive else 'stands'}."
    body = "\n\n".join([outcome, reason, mail.link(link)])
    mail.send(gate.people(charge.customer_id), f"Reviewed: {version.title}", body, now)
    return keys


def _store_offset(staff: User, details: Details, now: datetime) -> object:
    offset, simulated = facts.Offset(*_instants(details), details["cents"]), details["simulated"]
    database.lock("shared tables")
    same = Offset.objects.filter(simulated=simulated, start_at=offset.start, stop_at=offset.stop).first()
    was, other = same.cents if same else 0, overlapping(offset, simulated)
    if offset.cents == was != 0:
        raise ValidationError("That amount is shared already, so nothing was changed.")
    if offset.cents == was:
        advice = f" An amount is shared {_period(other.fact())}. To withdraw it, give that period." if other else ""
        raise ValidationError(f"No amount has that period, so nothing was withdrawn.{advice}")
    dataset = facts.Dataset(offsets=[offset])
    records.store(
        dataset,
        f"an offset entered by {installation.managers_text()}",
        now,
        simulated=simulated,
        by=staff,
        why=details["source"],
    )
    return {"was": was, "beside": other and other.fact()}
