"""A computed charge's results. Each one that differs from the last is kept as a new, numbered version."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from django.db import models
from django.db.models import OuterRef, QuerySet, Subquery

from portal.billing import money


class VersionedCharge(models.Model):
    """The field that every computed charge has. A subclass adds `current`, which points to its newest version."""

    settled = models.BooleanField(
        default=False,
        help_text="Nothing is left to issue for it, so pages skip it. Whatever may change that must clear it.",
    )

    class Meta:
        abstract = True


class ChargeVersion(models.Model):
    """The fields that every kind's version has.

    A subclass adds its result and a foreign key, `charge`, to its subclass of `VersionedCharge`.
    """

    charge: Any
    number = models.PositiveIntegerField()
    created_at = models.DateTimeField()
    prompted_by = models.JSONField(help_text="The tables whose new data called for it.")
    rules_version = models.PositiveIntegerField()
    digest = models.CharField(max_length=64, help_text="Of the result, to tell whether anything changed.")
    cents = models.BigIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"version {self.number} of {self.charge}"

    @property
    def total(self) -> Decimal:
        return money.amount(self.cents)


V = TypeVar("V", bound=ChargeVersion)


class Computed(NamedTuple):
    """A result that has just been worked out for a charge."""

    charge: Any
    digest: str
    fields: Callable[[], Mapping[str, object]]  # gives `cents` and the kind's own fields, if the result is new


def save_changed(
    model: type[V],
    results: Iterable[Computed],
    rules_version: int,
    tables: Sequence[str],
    now: datetime,
    *,
    repeated: Sequence[str] = (),
    working: QuerySet[V] | None = None,
) -> list[V]:
    """Give a new current version to each charge whose digest has changed, and return those versions.

    The caller holds the charges' lock. `repeated` names the fields that a charge copies from its current version.
    A current version that is among the `working` results is replaced, and keeps its id and number.
    """
    shared = {"created_at": now, "prompted_by": list(tables), "rules_version": rules_version}
    versions = []
    for charge, digest, fields in results:
        if (last := charge.current) and last.digest == digest:
            continue
        values = {"digest": digest, **shared, **fields()}
        if working is not None and last and last.working and working.filter(pk=last.pk).update(**values):
            versions.append(model(pk=last.pk, charge=charge, number=last.number, **values))
        else:
            versions.append(model(charge=charge, number=last.number + 1 if last else 1, **values))
    if versions:
        model._default_manager.bulk_create(version for version in versions if not version.pk)
        newest = model._default_manager.filter(charge=OuterRef("pk")).order_by("-number")[:1]
        charges = type(versions[0].charge).objects.filter(pk__in=[version.charge.pk for version in versions])
        copies = {name: Subquery(newest.values(name)) for name in repeated}
        charges.update(current=Subquery(newest.values("pk")), settled=False, **copies)
    return versions
