"""Remembering and forgetting a resource's other names."""

from collections.abc import Mapping
from datetime import datetime

from django.db import transaction

from portal.accounts.models import User
from portal.audit import trail
from portal.records.models import OtherName


@transaction.atomic
def remember(names: Mapping[str, str], by: User | str, now: datetime) -> None:
    """Remember each name for its resource, in place of whatever it stood for in any letter case."""
    stored = {row.name.casefold(): row for row in OtherName.objects.all()} if names else {}
    for name, resource in names.items():
        row = stored.setdefault(name.casefold(), OtherName(name=name))
        if row.resource != resource:
            before, row.resource = {"resource": row.resource} if row.pk else {}, resource
            row.save()
            trail.record(by, "name.remembered", name, now, before=before, after={"resource": resource})


@transaction.atomic
def forget(row: OtherName, by: User, now: datetime) -> None:
    if OtherName.objects.filter(pk=row.pk).delete()[0]:
        trail.record(by, "name.forgotten", row.name, now, before={"resource": row.resource})
