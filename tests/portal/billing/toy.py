"""A whole computed kind of charge: a fee of $3,000 a resource for June 2025, less the share that is waived."""

from functools import partial

from django.db import models
from django.db.models import F, Q, TextField, Value
from django.db.models.functions import Cast
from django.template import Template

from portal.billing.jobs import ResourceJob
from portal.billing.kinds import Item, Panel, Part, VersionedKind, at_revisions
from portal.billing.versions import ChargeVersion, Computed, VersionedCharge, save_changed
from portal.records.models import Resource, Waiver
from tests.support import make

JUNE = make.at("2025-06-01 00:00"), make.at("2025-07-01 00:00")


class Fee(VersionedCharge):
    OWNER = "resource__customer"

    resource = models.OneToOneField(Resource, models.PROTECT, related_name="+")
    current = models.OneToOneField("FeeVersion", models.PROTECT, null=True, related_name="+")

    class Meta:
        app_label = "toy"

    def __str__(self):
        return f"fee {self.pk}"


class FeeVersion(ChargeVersion):
    OWNER = "charge__resource__customer"

    charge = models.ForeignKey(Fee, models.PROTECT, related_name="+")

    class Meta:
        app_label = "toy"


class FeeJob(ResourceJob):
    name, fan_out, tables = "toy.fee", "toy.fan_out", ("prices", "waivers")

    def compute(self, resource, spans, tables, now):
        waived = sum(each.millionths for each in Waiver.objects.filter(resource=resource))
        fee, cents = Fee.objects.get_or_create(resource=resource)[0], 300_000 * (1_000_000 - waived) // 1_000_000
        save_changed(FeeVersion, [Computed(fee, str(cents), partial(dict, cents=cents))], 1, tables, now)


class MonthlyFee(VersionedKind):
    key, label, job, versions = "toy", "Monthly fee", FeeJob(), FeeVersion

    def rows(self, customer_ids):
        return Fee.objects.filter(resource__customer__in=customer_ids).alias(
            owner=F("resource__customer"),
            its_account=Cast("resource", TextField()),
            its_revision=F("current__number"),
            its_start=Value(JUNE[0]),
            its_stop=Value(JUNE[1]),
            is_provisional=Value(False),
            may_cost=Q(current__cents__gt=0),
        )

    def read(self, rows, customer_ids, now):
        for fee in rows.select_related("resource", "current"):
            item = Item(fee.pk, fee.current.number, str(fee.resource_id), self.label, *JUNE, fee.current.cents)
            yield fee.resource.customer_id, item

    def parts_of_each(self, items):
        for version in at_revisions(FeeVersion.objects.all(), items):
            yield version.charge_id, [Part("2025-06", "June", version.cents)]

    def url(self, item_id, revision=None):
        return f"/fees/{item_id}/"

    def evidence(self, viewer, dispute):
        version = FeeVersion.objects.get(charge=dispute.line.item, number=dispute.line.revision)
        return Panel(Template("The fee was billed at {{ panel.context.total }}."), {"total": version.total})
