from typing import ClassVar

from django.db import models

from ftc.rules import archive
from ftc.rules.beside import Supplied
from portal.accounts.models import User
from portal.records.models import Resource


class SuppliedFile(models.Model):
    """What one file of BPA's supporting data holds for one resource and month. No charge rests on it."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    month = models.DateField(help_text="Its first day.")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    holds = models.TextField(help_text="How many facts of each kind, in words.")
    packed = models.BinaryField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    loaded_at = models.DateTimeField()
    set_aside = models.BooleanField(default=False, help_text="It is kept, and left out of the comparison.")

    def __str__(self) -> str:
        return f"{self.name}, for {self.resource} in {self.month:%B %Y}"

    def facts(self) -> Supplied:
        return archive.unpack_supplied(self.packed)
