from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar

from django.db import models
from django.urls import reverse

from portal.accounts.gate import STAFF_ONLY, Viewer
from portal.accounts.models import Customer, Role, User
from portal.audit.frozen import Frozen
from portal.core import clock, codec, facts
from portal.core.tenure import Tenure

CUSTOMERS_UPLOAD = "a customer's upload"  # how the source of each import by a customer begins
_AUTHORS: dict[str, str] = {Role.STAFF: "BPA staff", Role.FEED: "a data feed", Role.ADMIN: "an administrator"}


class Import(models.Model):
    """One load or post that changed something. Every stored value points to the one that brought it."""

    source = models.TextField()
    loaded_at = models.DateTimeField()
    by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", db_index=False, help_text="Null if no account sent it."
    )
    reports_from = models.DateTimeField(
        null=True, help_text="Its earliest reading or report, if it only added telemetry and is to join a span."
    )

    class Meta:
        indexes = [
            models.Index(fields=["reports_from"], condition=models.Q(reports_from__isnull=False), name="post_by_time")
        ]

    def __str__(self) -> str:
        return self.source

    @property
    def from_customer(self) -> bool:
        return self.source.startswith(CUSTOMERS_UPLOAD)

    @property
    def from_feed(self) -> bool:
        return self.source.startswith("feed ")

    @property
    def entered_by(self) -> str:
        """Who brought it, in words that follow "Entered by". The source may name a file, which not all may see."""
        if not self.by:
            return "the demo's simulator" if "simulator" in self.source else "a command on the server"
        return f"{'the customer' if self.from_customer else _AUTHORS.get(self.by.role, 'a user')} ({self.by})"

    def entered_by_for(self, viewer: Viewer) -> str:
        """Do as `entered_by` does, but keep the name of another customer's user, such as a plant's earlier owner."""
        shared = (
            self.by
            and isinstance(viewer, User)
            and (viewer.manages or {*viewer.customer_ids} & {*self.by.customer_ids})
        )
        return "a customer" if self.from_customer and not shared else self.entered_by


def origin_field(related_name: str = "+", *, indexed: bool = False) -> "models.ForeignKey[Import | int, Import]":
    """Return the field that names a row's import.

    A post's row is deleted when it joins a span. With a constraint, each such deletion would search this table.
    """
    return models.ForeignKey(
        Import, models.DO_NOTHING, related_name=related_name, db_constraint=False, db_index=indexed
    )


class PostSpan(Frozen):
    """Up to an hour of one feed's posts of telemetry, in place of their own rows. See spans.py."""

    origin = models.OneToOneField(
        Import, models.PROTECT, primary_key=True, related_name="span", help_text="It stands for all of the posts."
    )
    first_id = models.BigIntegerField()
    last_id = models.BigIntegerField(db_index=True)
    count = models.PositiveIntegerField()
    until = models.DateTimeField(help_text="When the last post came. The first came at the import's `loaded_at`.")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"posts {self.first_id} to {self.last_id}"


class Resource(models.Model):
    """A plant or load during one owner's tenure. One that has changed hands has a row for each, all of one name.

    Every record and charge belongs to one row, so neither a page nor a calculation can reach another owner's period.
    """

    OWNER: ClassVar[str] = "customer"

    name = models.CharField(max_length=120)
    held_from = models.DateTimeField(null=True, help_text="A Pacific midnight. Null for its first owner.")
    held_until = models.DateTimeField(null=True, help_text="Null for its present owner.")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="resources")
    kind = models.CharField(max_length=16)
    capacity_kw = models.IntegerField(null=True)
    link = models.CharField(max_length=16, blank=True)
    inc_allocation_kw = models.IntegerField(null=True)
    dec_allocation_kw = models.IntegerField(null=True)
    group = models.CharField(max_length=120, blank=True)
    origin = origin_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["name", "held_until"], name="tenure_once"),
            models.UniqueConstraint(fields=["name"], condition=models.Q(held_until=None), name="one_present_owner"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def tenure(self) -> Tenure:
        return Tenure(self.held_from, self.held_until)

    @staticmethod
    def held_at(at: datetime) -> models.Q:
        return ~models.Q(held_from__gt=at) & ~models.Q(held_until__lte=at)

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(name__in=names)

    def fact(self) -> facts.Resource:
        return facts.Resource(
            self.name,
            self.customer.name,
            facts.ResourceKind(self.kind),
            self.capacity_kw,
            facts.Link(self.link) if self.link else None,
            self.inc_allocation_kw,
            self.dec_allocation_kw,
            self.group,
        )


class OtherName(models.Model):
    """What some files call a resource, such as a historian's tag or a meter's number."""

    OWNER: ClassVar[str] = STAFF_ONLY

    name = models.CharField(max_length=120, unique=True)
    resource = models.CharField(max_length=120, help_text="Its name, which outlasts a change of owner.")

    def __str__(self) -> str:
        return self.name


class PlannedTransfer(models.Model):
    """A change of owner whose day has not come."""

    OWNER: ClassVar[str] = STAFF_ONLY

    name = models.CharField(max_length=120, unique=True, help_text="The resource's.")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    start_at = models.DateTimeField()
    by = models.TextField()
    why = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.name} to {self.customer}"


class Tag(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    name = models.CharField(max_length=120, help_text="The tag_id of the files.")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="tags")
    is_twin = models.BooleanField(
        default=False, help_text="The tag was first stored for another owner of the resource."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["name", "resource"], name="tag_once_a_tenure"),
            models.UniqueConstraint(fields=["name"], condition=models.Q(is_twin=False), name="tag_of_one_resource"),
        ]

    def __str__(self) -> str:
        return self.name


class TagStep(models.Model):
    """One step of a request. A tag's steps with one `submitted_at` are one request."""

    OWNER: ClassVar[str] = "resource__customer"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="steps")
    # The tag's, repeated so that one index finds a resource's steps by time.
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    kw = models.IntegerField()
    submitted_at = models.DateTimeField(null=True)
    status = models.CharField(max_length=16)
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)
    position = models.IntegerField(help_text="Row order, which decides between overlapping steps of one request.")
    origin = origin_field()

    class Meta:
        indexes = [
            models.Index(fields=["resource", "stop_at", "start_at"], name="tagstep_by_time"),
            models.Index(fields=["resource"], condition=~models.Q(reason=""), name="tagstep_with_reason"),
            models.Index(fields=["start_at"], name="tagstep_by_start"),
        ]

    def __str__(self) -> str:
        return f"{self.tag} from {self.start_at}"

    def fact(self) -> facts.TagStep:
        status = facts.RequestStatus(self.status)
        return facts.TagStep(
            self.start_at, self.stop_at, self.kw, self.submitted_at, status, self.decided_at, self.reason
        )


class Termination(models.Model):
    OWNER: ClassVar[str] = "tag__resource__customer"

    tag = models.OneToOneField(Tag, models.PROTECT, related_name="termination")
    submitted_at = models.DateTimeField()
    start_at = models.DateTimeField()
    origin = origin_field()

    def __str__(self) -> str:
        return f"the termination of {self.tag}"

    def fact(self) -> facts.Termination:
        return facts.Termination(self.submitted_at, self.start_at)


class Order(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="orders")
    name = models.CharField(max_length=120, help_text="The order_id of the files.")
    kind = models.CharField(max_length=16)
    channel = models.CharField(max_length=16)
    cause = models.CharField(max_length=16)
    issued_at = models.DateTimeField()
    approved_at = models.DateTimeField(null=True)
    tag_name = models.CharField(max_length=120, blank=True)
    issuer = models.CharField(max_length=120, blank=True)
    steps = models.JSONField()
    # These three follow from the steps, and are here for queries.
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    is_open = models.BooleanField()
    released = models.BooleanField(default=False, help_text="It was open once, and has been given a stop.")
    approval_assumed = models.BooleanField(db_default=False, default=False)
    implied_by = models.CharField(
        max_length=16, blank=True, db_default="", default="", help_text="The table that it is worked out from, if any."
    )
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "name"], name="order_once_a_resource")]
        indexes = [
            models.Index(fields=["resource", "stop_at", "start_at"], name="order_by_time"),
            models.Index(fields=["start_at"], condition=models.Q(is_open=True), name="open_order"),
        ]

    def __str__(self) -> str:
        return self.name

    def fact(self, resource: str) -> facts.Order:
        """Return the order as a fact. The caller gives the resource's name, which saves a query for each order."""
        return facts.Order(
            self.name,
            resource,
            facts.OrderKind(self.kind),
            facts.Channel(self.channel),
            self.issued_at,
            codec.order_steps(self.steps),
            facts.Cause(self.cause),
            self.approved_at,
            self.tag_name,
            self.issuer,
            self.approval_assumed,
        )


class ProfileRow(models.Model):
    """One step of a tag's profile. Its market level and its reason are stored as a TagStep too."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    tag_name = models.CharField(max_length=120, db_index=True)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    market_kw = models.IntegerField()
    kw = models.IntegerField()
    approved_at = models.DateTimeField(null=True)
    cause = models.CharField(max_length=16)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at", "tag_name"], name="profile_row_once")]

    def __str__(self) -> str:
        return f"the profile of {self.tag_name} from {self.start_at}"

    def fact(self, resource: str) -> facts.ProfileRow:
        values = self.start_at, self.stop_at, self.market_kw, self.kw, self.approved_at
        return facts.ProfileRow(self.tag_name, resource, *values, cause=facts.Cause(self.cause))


class Approval(models.Model):
    """One action in a tag's approval history. It names no resource, as it may come before its tag."""

    OWNER: ClassVar[str] = STAFF_ONLY

    tag_name = models.CharField(max_length=120, db_index=True)
    request_id = models.CharField(max_length=120)
    request = models.CharField(max_length=120)
    action = models.CharField(max_length=120)
    at = models.DateTimeField()
    company = models.CharField(max_length=120, blank=True)
    origin = origin_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["at", "tag_name", "request_id", "action", "company"], name="approval_once")
        ]

    def __str__(self) -> str:
        return f"{self.action} of request {self.request_id} on {self.tag_name}"

    def fact(self) -> facts.Approval:
        return facts.Approval(self.tag_name, self.request_id, self.request, self.action, self.at, self.company)


class ReadingBlock(models.Model):
    """The readings that start in one UTC day or, for readings shorter than a minute, one hour. See blocks.py."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    source = models.CharField(max_length=16)
    start_at = models.DateTimeField()
    seconds = models.IntegerField()
    metered_until = models.DateTimeField(help_text="The end of its last reading.")
    # The lowest and the highest id of its readings' imports. Null until a block of an earlier release is compacted.
    first_origin = models.BigIntegerField(null=True)
    last_origin = models.BigIntegerField(null=True)
    gapless = models.BooleanField(null=True, help_text="Whether its own readings cover all of it. Null: not known.")
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "source", "start_at", "seconds"], name="block_once")]
        indexes = [models.Index(fields=["id"], condition=models.Q(first_origin=None), name="block_to_compact")]

    def __str__(self) -> str:
        return f"readings from {self.start_at}"


class ReportBlock(models.Model):
    """One resource's or area's reports in one table and one settled hour. See reports.py."""

    OWNER: ClassVar[str] = "resource__customer"

    table = models.CharField(max_length=16)
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+", db_index=False)
    simulated = models.BooleanField(default=False, help_text="Which area's it is, if it has no resource.")
    start_at = models.DateTimeField()
    first_origin = models.BigIntegerField()
    last_origin = models.BigIntegerField()
    columns = models.JSONField(help_text="The names of the columns that follow each report's second and microsecond.")
    data = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "table", "start_at", "simulated"], name="report_block_once")
        ]

    def __str__(self) -> str:
        return f"{self.table} from {self.start_at}"


class Price(models.Model):
    series = models.CharField(max_length=16)
    simulated = models.BooleanField(help_text="The demo's prices apply only to the demo's customers.")
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    millionths = models.BigIntegerField(help_text="Millionths of a dollar a MWh.")
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "stop_at", "simulated"], name="price_once")]

    def __str__(self) -> str:
        return f"{self.series} from {self.start_at}"


class TariffValue(models.Model):
    parameter = models.CharField(max_length=64)
    start_at = models.DateTimeField()
    value = models.CharField(max_length=120)
    source = models.TextField(blank=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["parameter", "start_at"], name="tariff_value_once")]

    def __str__(self) -> str:
        return f"{self.parameter} from {self.start_at}"

    def fact(self) -> facts.TariffValue:
        return facts.TariffValue(self.parameter, self.start_at, self.value, self.source)


class Waiver(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    reason = models.TextField()
    millionths = models.IntegerField(help_text="The share waived.")
    penalty = models.CharField(max_length=16, default="ftc")
    origin = origin_field()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["resource", "start_at", "stop_at", "penalty"], name="waiver_once")
        ]

    def __str__(self) -> str:
        return f"a waiver from {self.start_at}"

    def fact(self, resource: str) -> facts.Waiver:
        return facts.Waiver(resource, self.start_at, self.stop_at, self.reason, Decimal(self.millionths) / 10**6)


class Bill(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    start_at = models.DateTimeField()
    wh = models.BigIntegerField()
    cents = models.BigIntegerField()
    invoice = models.CharField(max_length=120, blank=True)
    invoice_date = models.DateField(null=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at"], name="bill_once")]
        indexes = [models.Index(fields=["start_at"], name="bill_by_start")]

    def __str__(self) -> str:
        return f"the bill for {self.start_at}"

    def fact(self, resource: str) -> facts.Bill:
        kwh, charge = Decimal(self.wh).scaleb(-3), Decimal(self.cents).scaleb(-2)
        return facts.Bill(resource, self.start_at, kwh, charge, self.invoice, self.invoice_date)


class Invoice(models.Model):
    """A month's total. A void deletes the row, so refer to one by its customer, plant and month."""

    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    plant = models.CharField(max_length=120, blank=True, help_text="A resource's name. Blank means all the customer's.")
    start_at = models.DateTimeField(help_text="The Pacific midnight that begins the month.")
    cents = models.BigIntegerField()
    wh = models.BigIntegerField(null=True)
    invoice = models.CharField(max_length=120, blank=True)
    invoice_date = models.DateField(null=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["start_at", "customer", "plant"], name="invoice_once")]

    def __str__(self) -> str:
        return f"{self.plant or self.customer}'s bill for {self.month:%B %Y}"

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.pk])

    @staticmethod
    def of_plants(names: list[str]) -> models.Q:
        return models.Q(plant__in=names)

    @property
    def month(self) -> date:
        return clock.pacific_date(self.start_at)

    @property
    def charge(self) -> Decimal:
        return Decimal(self.cents).scaleb(-2)

    def fact(self) -> facts.Invoice:
        kwh = None if self.wh is None else Decimal(self.wh).scaleb(-3)
        return facts.Invoice(
            self.customer.name, self.month, self.charge, self.plant, kwh, self.invoice, self.invoice_date
        )


class ReserveSample(models.Model):
    simulated = models.BooleanField(help_text="The demo's samples make an area of their own.")
    at = models.DateTimeField()
    balancing_kw = models.IntegerField()
    inc_max_kw = models.IntegerField()
    dec_max_kw = models.IntegerField()
    total_kw = models.IntegerField(null=True)
    state = models.SmallIntegerField(null=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["simulated", "at"], name="sample_once")]

    def __str__(self) -> str:
        return f"reserves at {self.at}"


class Allocation(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    start_at = models.DateTimeField()
    inc_kw = models.IntegerField()
    dec_kw = models.IntegerField()
    group = models.CharField(max_length=120, null=True, help_text="Null leaves the group as it was.")  # noqa: DJ001
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at"], name="allocation_once")]

    def __str__(self) -> str:
        return f"an allocation from {self.start_at}"

    def fact(self, resource: str) -> facts.Allocation:
        return facts.Allocation(resource, self.start_at, self.inc_kw, self.dec_kw, self.group)


class Supplemental(models.Model):
    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    group = models.CharField(max_length=120, blank=True)
    direction = models.CharField(max_length=3)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField(db_index=True)
    kw = models.IntegerField()
    origin = origin_field()

    def __str__(self) -> str:
        return f"Supplemental Service from {self.start_at}"

    def fact(self, resource: str) -> facts.Supplemental:
        direction = facts.Direction(self.direction)
        return facts.Supplemental(resource, self.group, direction, self.start_at, self.stop_at, self.kw)


class Ack(models.Model):
    """What a plant's link reported at one instant. Null: that point was not reported."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    level1 = models.BooleanField(null=True)
    level2 = models.BooleanField(null=True)
    limit = models.BooleanField(null=True)
    inc_echo_kw = models.IntegerField(null=True)
    dec_echo_kw = models.IntegerField(null=True)
    warning_status = models.BooleanField(null=True)
    level1_status = models.BooleanField(null=True)
    level2_status = models.BooleanField(null=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "at"], name="ack_once")]

    def __str__(self) -> str:
        return f"a report at {self.at}"


class Signal(models.Model):
    """What a plant was sent at one instant. Null: that point keeps the value before it."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    at = models.DateTimeField()
    state = models.SmallIntegerField(null=True)
    inc_target_kw = models.IntegerField(null=True)
    dec_target_kw = models.IntegerField(null=True)
    inc_allocation_kw = models.IntegerField(null=True)
    dec_allocation_kw = models.IntegerField(null=True)
    warning = models.BooleanField(null=True)
    level1 = models.BooleanField(null=True)
    level2 = models.BooleanField(null=True)
    limit = models.BooleanField(null=True)
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "at"], name="signal_once")]

    def __str__(self) -> str:
        return f"a signal at {self.at}"


class SentHour(models.Model):
    """A summary of one clock hour of a plant's signals, so that no post or live page has to read them all."""

    OWNER: ClassVar[str] = "resource__customer"

    resource = models.ForeignKey(Resource, models.CASCADE, related_name="+", db_index=False)
    start_at = models.DateTimeField()
    turning_points = models.JSONField(help_text="See portal.core.signals.")
    is_eventful = models.BooleanField(help_text="It was sent a Warning or a Level.")
    lacks_target = models.BooleanField(help_text="A Limit stood with no target, so some minutes are not judged.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "start_at"], name="sent_hour_once")]

    def __str__(self) -> str:
        return f"the signals of the hour from {self.start_at}"

    def signals(self, resource: str) -> list[facts.Signal]:
        return [facts.Signal(**codec.with_times(row | {"resource": resource}, "at")) for row in self.turning_points]


class Offset(models.Model):
    """Its amount is every customer's to see. Each customer's share is a charge."""

    simulated = models.BooleanField(help_text="The demo's amounts are shared only by the demo's demand.")
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    cents = models.BigIntegerField()
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["simulated", "start_at", "stop_at"], name="offset_once")]

    def __str__(self) -> str:
        return f"the offset from {self.start_at}"

    def fact(self) -> facts.Offset:
        return facts.Offset(self.start_at, self.stop_at, self.cents)


class Demand(models.Model):
    OWNER: ClassVar[str] = "customer"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    simulated = models.BooleanField()
    start_at = models.DateTimeField()
    wh = models.BigIntegerField()
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["simulated", "start_at", "customer"], name="demand_once")]

    def __str__(self) -> str:
        return f"demand from {self.start_at}"


class Transaction(models.Model):
    """One step of an intertie transaction."""

    OWNER: ClassVar[str] = "customer"

    name = models.CharField(max_length=120, help_text="The transaction_id of the files.")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", help_text="The participant.")
    intertie = models.CharField(max_length=120)
    direction = models.CharField(max_length=8)
    start_at = models.DateTimeField(db_index=True)
    stop_at = models.DateTimeField()
    predispatch_kw = models.IntegerField()
    realtime_kw = models.IntegerField()
    reason = models.CharField(max_length=32, blank=True)
    miso_realtime = models.BooleanField()
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "start_at"], name="transaction_step_once")]

    def __str__(self) -> str:
        return self.name

    def fact(self) -> facts.Transaction:
        return facts.Transaction(
            self.name,
            self.customer.name,
            self.intertie,
            facts.Flow(self.direction),
            self.start_at,
            self.stop_at,
            self.predispatch_kw,
            self.realtime_kw,
            facts.FailureReason(self.reason) if self.reason else None,
            self.miso_realtime,
        )


class Condition(models.Model):
    simulated = models.BooleanField()
    condition = models.CharField(max_length=32)
    start_at = models.DateTimeField()
    stop_at = models.DateTimeField()
    origin = origin_field()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["simulated", "start_at", "condition"], name="condition_once")]

    def __str__(self) -> str:
        return f"{self.condition} from {self.start_at}"

    def fact(self) -> facts.Condition:
        return facts.Condition(facts.GridCondition(self.condition), self.start_at, self.stop_at)


class Correction(models.Model):
    """A stored value that a later import changed: what it was, where it came from, and what took its place."""

    OWNER: ClassVar[str] = "resource__customer"
    # One made before a change of owner was recorded cannot be moved, and may be of the buyer's period.
    CUSTOMER_SEES: ClassVar[models.Q] = (
        models.Q(resource__held_until=None)
        | models.Q(stop_at=None)
        | models.Q(stop_at__lte=models.F("resource__held_until"))
    )

    table = models.CharField(max_length=16)
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+", db_index=False)
    key = models.CharField(max_length=120, help_text="The tag, order, meter source, series or parameter.")
    start_at = models.DateTimeField(null=True)
    stop_at = models.DateTimeField(null=True)
    row_key = models.JSONField(
        null=True, help_text="The columns that tell apart rows with the same key. Releases 0.1 and 0.2 left it null."
    )
    before = models.JSONField()
    after = models.JSONField()
    before_origin = origin_field()  # if it is a post, it may be in a span: see `spans.with_sources`
    origin = origin_field("corrections", indexed=True)

    class Meta:
        indexes = [models.Index(fields=["resource", "stop_at", "start_at"], name="correction_by_time")]

    def __str__(self) -> str:
        return f"a correction to {self.table} {self.key}"


class Void(Frozen):
    """Takes records or a whole import out of force, or undoes an earlier void. See docs/staff/undoing.md."""

    OWNER: ClassVar[str] = "resource__customer"
    CUSTOMER_SEES: ClassVar[models.Q] = models.Q(by_customer=True, customer=models.F("resource__customer"))

    class Kind(models.TextChoices):
        RECORDS = "records"
        IMPORT = "import"
        UNDO = "undo"

    kind = models.CharField(max_length=8, choices=Kind)
    origin = models.OneToOneField(
        Import, models.PROTECT, related_name="void", help_text="The void's own place in the order of imports."
    )
    target = models.ForeignKey(
        Import, models.PROTECT, null=True, related_name="+", help_text="The import voided, or the void undone."
    )
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+", help_text="If it had just one.")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+", help_text="Its owner then.")
    what = models.TextField()
    why = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    by_customer = models.BooleanField()
    counts = models.JSONField(help_text="For each table: how many rows it removed, put back and left alone.")
    notices = models.JSONField()

    def __str__(self) -> str:
        return f"{'the undoing' if self.kind == self.Kind.UNDO else 'the void'} of {self.what}"

    def get_absolute_url(self) -> str:
        return reverse("void", args=[self.pk])


class Shelved(Frozen):
    """What stood in one place before a void changed it. It also keeps readings that an equal value replaced."""

    OWNER: ClassVar[str] = "resource__customer"
    CUSTOMER_SEES: ClassVar[models.Q] = Correction.CUSTOMER_SEES

    table = models.CharField(max_length=16)
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+", db_index=False)
    key = models.CharField(max_length=120, help_text="As a correction's.")
    row_key = models.JSONField(help_text="As a correction's.")
    start_at = models.DateTimeField(null=True)
    stop_at = models.DateTimeField(null=True)
    rows = models.JSONField(default=list, help_text="Each row's columns.")
    packed = models.BinaryField(default=b"", help_text="Readings or prices, as `blocks.pack` writes them.")
    origin = origin_field(indexed=True)  # the import or void that shelved it

    class Meta:
        indexes = [models.Index(fields=["resource", "table", "key"], name="shelved_by_key")]

    def __str__(self) -> str:
        return f"shelved {self.table} {self.key}"
