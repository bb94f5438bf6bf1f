"""Reads for pages and the API. Each starts from the viewer, at the gate."""

from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from ftc.charges import queries as charges
from ftc.charges.models import Charge, Version
from ftc.supporting.models import Export
from portal.accounts import gate
from portal.core import clock
from portal.records.queries import batches


def exports(viewer: gate.Viewer) -> QuerySet[Export]:
    rows = gate.visible(viewer, Export)
    if not gate.is_staff(viewer):
        rows = rows.exclude(pk__in=_lost(viewer, rows))
    rows = rows.select_related("customer", "resource", "version", "requested_by")
    return rows.defer("version__result", "version__inputs").order_by("-pk")


def _lost(viewer: gate.Viewer, rows: QuerySet[Export]) -> list[int]:
    """Return the exports that hold a charge which has since moved, or been sold, to another customer."""
    lost = []
    for kind, its in groupby(rows.order_by("kind").values_list("kind", "pk", "version", "version_ids"), itemgetter(0)):
        held = {pk: {*many, one} - {None} for _, pk, one, many in its}
        visible = gate.visible(viewer, Export.versions_of(kind)).values_list("pk", flat=True)
        kept = {pk for batch in batches(set().union(*held.values())) for pk in visible.filter(pk__in=batch)}
        lost += [pk for pk, versions in held.items() if not versions <= kept]
    return lost


def version(viewer: gate.Viewer, charge_id: int, number: str | None) -> Version:
    """Return the version of that number, or else the current one. Raises Http404."""
    charge = get_object_or_404(charges.every_charge(viewer), pk=charge_id)
    versions = charges.versions(viewer, charge).exclude(outcome="voided").select_related("charge__resource__customer")
    if not number:
        return get_object_or_404(versions, pk=charge.current_id)
    return get_object_or_404(versions, number=int(number) if number.isdecimal() and len(number) < 10 else 0)


def in_range(customer_id: int, resource_id: int | None, first: date, last: date) -> QuerySet[Charge]:
    """Return the standing charges that start on those Pacific days. The customer must have passed the gate."""
    rows = Charge.objects.filter(
        resource__customer=customer_id,
        merged_into=None,
        start_at__gte=clock.pacific_midnight(first),
        start_at__lt=clock.pacific_midnight(last + timedelta(days=1)),
    ).exclude(current__outcome="voided")
    return rows.filter(resource=resource_id) if resource_id else rows
