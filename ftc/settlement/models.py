import json
import zlib
from functools import partial
from typing import ClassVar

from django.db import models
from django.urls import reverse

from ftc.settlement.results import Result, Row, SettlementKind, Sums
from portal.accounts.gate import STAFF_ONLY
from portal.accounts.models import Customer, User
from portal.audit.frozen import Frozen
from portal.billing import money
from portal.billing.versions import ChargeVersion, VersionedCharge
from portal.records.models import Resource


def _deviation_of(plants: list[str], to_charge: str) -> models.Q:
    """Pick those plants' deviation charges. Offsets and intertie charges are the customer's as a whole."""
    return models.Q(**{f"{to_charge}kind": SettlementKind.DEVIATION, f"{to_charge}subject__in": plants})


def _still_its_own(to_charge: str) -> models.Q:
    """Pick the charges that are still their customer's.

    A deviation charge is lost when its resource moves to another customer, or is sold from before the charge's day.
    """
    subject, start, customer = (models.OuterRef(to_charge + name) for name in ("subject", "start_at", "customer"))
    held = Resource.objects.filter(
        models.Q(held_from=None) | models.Q(held_from__lte=start),
        models.Q(held_until=None) | models.Q(held_until__gt=start),
        name=subject,
        customer=customer,
    )
    return ~models.Q(**{f"{to_charge}kind": SettlementKind.DEVIATION}) | models.Q(models.Exists(held))


class Charge(VersionedCharge):
    """A resource's day of deviation, a transaction's day of failures, or one customer's share of one offset."""

    OWNER: ClassVar[str] = "customer"
    CUSTOMER_SEES = partial(_still_its_own, "")

    kind = models.CharField(max_length=16)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    simulated = models.BooleanField()
    subject = models.CharField(max_length=120)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    # Null only inside the transaction that makes the charge.
    current = models.OneToOneField("Version", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "start_at", "subject", "customer", "simulated"], name="settled_once"
            )
        ]
        indexes = [models.Index(fields=["kind", "customer"], condition=models.Q(settled=False), name="settlement_open")]

    def __str__(self) -> str:
        return f"{self.kind} charge {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("settlement", args=[self.pk])

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return _deviation_of(names, "")

    @property
    def awaits_review(self) -> bool:
        """Whether there are `unreviewed` hours. The result is unpacked only if it is newer than a finding."""
        if not (self.current and self.current.review):
            return False
        latest = max((finding.at for finding in self.findings.all()), default=None)
        return not latest or (latest <= self.current.created_at and bool(self.unreviewed()))

    def unreviewed(self) -> list[Row]:
        """Return the marked hours that no finding covers. New data can add some after a review."""
        if not (self.current and self.current.review):
            return []
        covered = {hour for finding in self.findings.all() for hour in finding.hours}
        return [row for row in self.current.result().rows if row.figures["review"] and row.key not in covered]


class Version(ChargeVersion, Frozen):
    """One result for a charge, with the tables that gave it. Both are zlib over JSON."""

    OWNER: ClassVar[str] = "charge__customer"
    CUSTOMER_SEES = partial(_still_its_own, "charge__")

    charge = models.ForeignKey(Charge, models.PROTECT, related_name="versions")
    packed_result = models.BinaryField()
    packed_tables = models.BinaryField()
    # The rest repeats the result, for lists and totals.
    title = models.TextField()
    rows = models.PositiveIntegerField(help_text="0 once nothing of the charge stands.")
    provisional = models.TextField(blank=True)
    blocked = models.TextField(blank=True)
    review = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["charge", "number"], name="settled_version_once")]

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return _deviation_of(names, "charge__")

    def result(self) -> Result:
        return Result.restore(json.loads(zlib.decompress(self.packed_result)))

    @staticmethod
    def rows_of(packed_result: bytes | memoryview) -> tuple[Row, ...]:
        """Return a packed result's rows, skipping the tariff's values, which take longer to read than the rows do."""
        return Result.restore(json.loads(zlib.decompress(packed_result)) | {"tariff": []}).rows

    def tables(self) -> dict[str, str]:
        found: dict[str, str] = json.loads(zlib.decompress(self.packed_tables))
        return found


class DeviationFigures(Frozen):
    """What a deviation version's hours add up to besides its cents, so that a month is totalled with none unpacked."""

    version = models.OneToOneField(Version, models.PROTECT, primary_key=True, related_name="figures")
    forfeited_cents = models.BigIntegerField()
    doubtful_hours = models.PositiveIntegerField(help_text="Those not flagged if both thresholds were required.")
    doubtful_cents = models.BigIntegerField()

    def __str__(self) -> str:
        return f"the figures of {self.version}"

    @classmethod
    def of(cls, version: Version) -> "DeviationFigures":
        sums = Sums.of(Version.rows_of(version.packed_result))
        return cls(
            version_id=version.pk,
            forfeited_cents=money.cents(sums.forfeited),
            doubtful_hours=sums.doubtful_hours,
            doubtful_cents=money.cents(sums.doubtful),
        )


class Archive(Frozen):
    """A version's supporting data as it was first downloaded, so that its sum never changes."""

    OWNER: ClassVar[str] = "version__charge__customer"
    CUSTOMER_SEES = partial(_still_its_own, "version__charge__")

    version = models.OneToOneField(Version, models.PROTECT, related_name="+")
    data = models.BinaryField()
    manifest_sha256 = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"the supporting data of {self.version}"

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return _deviation_of(names, "version__charge__")


class Review(Frozen):
    """Staff's finding on a failure that may have helped the grid."""

    OWNER: ClassVar[str] = "charge__customer"

    charge = models.ForeignKey(Charge, models.PROTECT, related_name="findings")
    hours = models.JSONField(help_text="The keys of the marked hours that it covers.")
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    waived = models.BooleanField()
    reason = models.TextField()

    def __str__(self) -> str:
        return f"the review of {self.charge}"


class Proposal(models.Model):
    """What the retired `approvals.cleared` keeps between its two calls. The portal's own waivers are Requests."""

    OWNER: ClassVar[str] = STAFF_ONLY

    link = models.TextField(unique=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    fields = models.JSONField(help_text="The form that was sent.")
    cents = models.BigIntegerField()
    summary = models.TextField()

    def __str__(self) -> str:
        return self.summary


class Warned(models.Model):
    """An early warning that has been emailed."""

    OWNER: ClassVar[str] = STAFF_ONLY

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    hour_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "hour_at"], name="warned_once")]

    def __str__(self) -> str:
        return f"the warning for {self.hour_at}"
