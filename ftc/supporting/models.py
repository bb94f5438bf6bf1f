from decimal import Decimal
from pathlib import Path
from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse

from ftc.charges.models import Version
from portal.accounts.models import Customer, User
from portal.billing import money
from portal.billing.kinds import KINDS, VersionedKind
from portal.documents.names import file_name
from portal.records.models import Resource


class State(models.TextChoices):
    WAITING = "waiting", "Waiting for a worker"
    RUNNING = "running", "Being prepared"
    READY = "ready", "Ready"
    FAILED = "failed", "Failed"


FTC = "ftc"
UNFINISHED = (State.WAITING, State.RUNNING)


def folder() -> Path:
    return settings.HOME / "exports"


class Export(models.Model):
    """One supporting-data ZIP: of one version of a charge, or of the charges that start in a range of days."""

    OWNER: ClassVar[str] = "customer"
    # A resource that has moved takes its history with it.
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(resource=None) | models.Q(resource__customer=models.F("customer"))

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+", help_text="Null for all.")
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    kind = models.CharField(max_length=32, default=FTC, db_default=FTC)
    first_date = models.DateField(null=True)
    last_date = models.DateField(null=True)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    state = models.CharField(max_length=16, choices=State, default=State.WAITING)
    percent = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    # The remaining fields are filled in once the export is ready.
    version_ids = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    cents = models.BigIntegerField(default=0)
    size = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, blank=True, help_text="Of the ZIP, which is stored under this name.")
    manifest_sha256 = models.CharField(max_length=64, blank=True, db_index=True)

    def __str__(self) -> str:
        if self.version:
            return f"Charge {self.version.charge_id}, version {self.version.number}, {self.resource}"
        of = "" if self.kind == FTC else f"{KINDS[self.kind].label}, "
        return f"{of}{self.resource or self.customer}, {self.first_date} to {self.last_date}"

    def get_absolute_url(self) -> str:
        return reverse("export", args=[self.pk])

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(resource__name__in=names)

    @staticmethod
    def versions_of(kind: str) -> type[Any]:
        """Return the model that the `version_ids` of an export of that kind belong to."""
        found = KINDS[kind]
        assert isinstance(found, VersionedKind)
        return found.versions

    @property
    def is_ready(self) -> bool:
        return self.state == State.READY

    @property
    def is_unfinished(self) -> bool:
        return self.state in UNFINISHED

    @property
    def total(self) -> Decimal:
        return money.amount(self.cents)

    @property
    def path(self) -> Path:
        return folder() / f"{self.sha256}.zip"

    @property
    def file_name(self) -> str:
        return file_name("supporting data", str(self), suffix="zip")
