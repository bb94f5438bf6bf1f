from collections.abc import Sequence
from decimal import Decimal
from struct import Struct
from typing import Any, ClassVar, NoReturn

from django.db import models
from django.db.models import Aggregate, Count, F, Q, Sum

from ftc.rules import archive
from ftc.rules.assessment import Assessment, Inputs
from ftc.rules.billing import Interval
from portal.accounts.gate import STAFF_ONLY
from portal.audit.frozen import Frozen
from portal.billing.versions import ChargeVersion, VersionedCharge
from portal.records.models import Order, Resource


class Charge(VersionedCharge):
    """One resource's episode of orders. Its identity lasts while its results change."""

    OWNER: ClassVar[str] = "resource__customer"
    # A change of owner that is recorded late leaves the seller's row with charges of the buyer's period.
    CUSTOMER_SEES: ClassVar[Q] = Q(resource__held_until=None) | Q(start_at__lt=F("resource__held_until"))

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="charges")
    start_at = models.DateTimeField(db_index=True)
    # Null only inside the transaction that makes the charge.
    current = models.OneToOneField("Version", models.PROTECT, null=True, related_name="+")
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", help_text="Set once its orders have joined another charge."
    )

    class Meta:
        indexes = [
            models.Index(fields=["resource"], condition=Q(settled=False), name="charge_open"),
            models.Index(fields=["start_at", "id"], condition=Q(merged_into=None), name="charge_listed"),
        ]

    def __str__(self) -> str:
        return f"charge {self.pk}"


class ResourceTotals(models.Model):
    """What a resource's standing charges add up to. The transaction that changes any of them writes this again."""

    OWNER: ClassVar[str] = STAFF_ONLY  # a seller may not see all of the charges that it counts

    resource = models.OneToOneField(Resource, models.PROTECT, primary_key=True, related_name="+")
    count = models.PositiveIntegerField()
    charged = models.PositiveIntegerField()
    review = models.PositiveIntegerField()
    missing_minutes = models.BigIntegerField()
    cents = models.BigIntegerField()
    provisional_cents = models.BigIntegerField()
    wh = models.BigIntegerField()

    def __str__(self) -> str:
        return f"the totals of {self.resource}"

    @staticmethod
    def of_charges() -> dict[str, Aggregate]:
        """Return how each field is worked out from charges."""
        return {
            "count": Count("pk"),
            "charged": Count("pk", filter=Q(current__outcome=Outcome.CHARGED)),
            "review": Count("pk", filter=Q(current__needs_review=True)),
            "missing_minutes": Sum("current__missing_minutes", default=0),
            "cents": Sum("current__cents", default=0),
            "provisional_cents": Sum("current__cents", filter=Q(current__provisional=True), default=0),
            "wh": Sum("current__billed_wh", default=0),
        }


class ChargedOrder(models.Model):
    """The charge that an order belongs to now."""

    OWNER: ClassVar[str] = "charge__resource__customer"

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="charged")
    charge = models.ForeignKey(Charge, models.PROTECT, related_name="orders")
    reminded_at = models.DateTimeField(null=True, help_text="When staff were told that it had not been released.")

    def __str__(self) -> str:
        return f"order {self.order_id} in {self.charge}"


class Outcome(models.TextChoices):
    CHARGED = "charged", "Charged"
    INCOMPLETE = "incomplete", "Readings missing"
    COMPLIED = "complied", "Complied"
    NOT_JUDGED = "not_judged", "No level in force"
    VOIDED = "voided", "Orders voided"


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise TypeError("A version is evidence, and never changes. Add a new one.")


class VersionQuerySet(models.QuerySet["Version"]):
    update = delete = bulk_update = _refuse


class Version(ChargeVersion):
    """One result for a charge, with the inputs and the tariff values that gave it."""

    OWNER: ClassVar[str] = "charge__resource__customer"
    CUSTOMER_SEES: ClassVar[Q] = Q(charge__resource__held_until=None) | Q(
        stop_at__lte=F("charge__resource__held_until")
    )

    charge = models.ForeignKey(Charge, models.PROTECT, related_name="versions")
    result = models.BinaryField()
    inputs = models.BinaryField()
    # The rest repeats the result, for lists and totals. Whole numbers, because SQLite adds decimals as floats.
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    orders_text = models.TextField()
    outcome = models.CharField(max_length=16, choices=Outcome)
    waived_cents = models.BigIntegerField(default=0, help_text="Already taken off `cents`.")
    billed_wh = models.BigIntegerField()
    missing_minutes = models.PositiveIntegerField()
    provisional = models.BooleanField()
    is_open = models.BooleanField()
    needs_review = models.BooleanField()
    checkpoint = models.JSONField(null=True, help_text="Where the Advisor takes up a long episode that is not over.")
    working = models.BooleanField(default=False, help_text="The next assessment replaces it. See working.py.")

    objects = VersionQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["charge", "number"], name="version_once")]
        # Totals come from this alone, so they never read the rows, which their results make wide.
        indexes = [
            models.Index(
                fields=[
                    "id",
                    "number",
                    "cents",
                    "billed_wh",
                    "missing_minutes",
                    "provisional",
                    "is_open",
                    "needs_review",
                    "outcome",
                ],
                name="version_figures",
            ),
            models.Index(fields=["cents"], name="version_by_cents"),
            models.Index(fields=["stop_at"], name="version_by_stop"),
            models.Index(fields=["charge"], condition=Q(working=True), name="version_working"),
        ]

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk:
            _refuse()
        super().save(*args, **kwargs)

    delete = _refuse

    @property
    def waived(self) -> Decimal:
        return Decimal(self.waived_cents).scaleb(-2)

    @property
    def billed_kwh(self) -> Decimal:
        return Decimal(self.billed_wh).scaleb(-3)

    def assessment(self) -> Assessment:
        return archive.unpack_assessment(self.result)

    def assessed_from(self) -> Inputs:
        return archive.unpack_inputs(self.inputs)


class IntervalFigures(Frozen):
    """A copy of a version's intervals, if it has any, so that a month's bills are totalled with no result unpacked."""

    # One interval's start, cents, kW-seconds and billed kW-seconds. It is stored, so it never changes.
    LAYOUT: ClassVar[Struct] = Struct("<4q")

    version = models.OneToOneField(Version, models.PROTECT, primary_key=True, related_name="intervals")
    last_start = models.IntegerField(db_index=True, help_text="In minutes from the Unix epoch, as each start is.")
    packed = models.BinaryField()
    working = models.BooleanField(default=False, help_text="As its version's.")

    def __str__(self) -> str:
        return f"the intervals of {self.version}"

    @classmethod
    def of(cls, version: Version, intervals: Sequence[Interval]) -> "IntervalFigures":
        packed = b"".join(
            cls.LAYOUT.pack(each.start, int(each.charge.scaleb(2)), each.kw_seconds, each.billed_kw_seconds)
            for each in intervals
        )
        return cls(version_id=version.pk, last_start=intervals[-1].start, packed=packed, working=version.working)
