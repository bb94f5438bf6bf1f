"""Reads for pages, the API and the report. Each starts from the viewer, at the gate."""

from datetime import date

from django.db.models import QuerySet

from ftc.claims.models import Claim, Event, State, Step
from ftc.invoices import queries as invoices
from portal.accounts import gate, installation
from portal.billing import money
from portal.core import clock
from portal.records.models import Invoice


def _is_other_side(viewer: gate.Viewer) -> bool:
    return gate.is_staff(viewer) and not installation.is_own()


def claims(viewer: gate.Viewer) -> QuerySet[Claim]:
    """Return the viewer's claims, newest first. The grid operator's staff see only those that were filed."""
    rows = gate.visible(viewer, Claim).select_related("customer").order_by("-pk")
    return rows.exclude(sent_date=None) if _is_other_side(viewer) else rows


def sent(viewer: gate.Viewer) -> QuerySet[Claim]:
    """Return the claims for money that were sent, and are not withdrawn."""
    return claims(viewer).exclude(state__in=[State.DRAFT, State.WITHDRAWN]).exclude(cents=None)


def in_month(viewer: gate.Viewer, customer_id: int, plant: str, month: date) -> QuerySet[Claim]:
    """Return the claims that may overlap one about that plant, or about all the customer's."""
    rows = claims(viewer).filter(customer=customer_id, month=month).exclude(state=State.WITHDRAWN)
    return rows.filter(plant__in=["", plant]) if plant else rows


def events(viewer: gate.Viewer, claim: Claim) -> QuerySet[Event]:
    """Return the thread of a claim that has passed the gate. Staff read it from the draft that was filed."""
    rows = claim.events.select_related("author", "undoes").prefetch_related("files")
    if _is_other_side(viewer):
        filed = claim.events.filter(step=Step.SENT).earliest("pk")
        letter = claim.events.filter(step=Step.DRAFTED).latest("pk")
        return rows.filter(pk=letter.pk) | rows.filter(pk__gte=filed.pk)
    return rows


def invoice_of(viewer: gate.Viewer, claim: Claim) -> Invoice | None:
    """Return the month's total that a claim without a charge is about, or None if it has been voided."""
    place = {"customer": claim.customer_id, "plant": claim.plant, "start_at": clock.pacific_midnight(claim.month)}
    return invoices.invoices(viewer).filter(**place).first()


def changes(viewer: gate.Viewer, claim: Claim, invoice: Invoice | None) -> list[str]:
    """Say how today's records differ from those that the letter was drafted from."""
    found, computed = [], None
    if claim.charge and claim.charge.merged_into_id:
        found.append("Its charge has since joined another.")
    elif claim.charge and claim.charge.current:
        computed = claim.charge.current.cents
    elif not invoice:
        found.append("The month's total has since been voided.")
    else:
        computed = money.cents(invoices.listed(viewer, [invoice])[0].recomputed)
        if invoice.cents != claim.billed_cents:
            found.append(f"The month's total is now entered as {money.text(invoice.cents)}.")
    if computed is not None and computed != (claim.computed_cents or 0):
        found.append(f"Today's records give {money.text(computed)}.")
    return found
