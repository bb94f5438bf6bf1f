"""The facts that the rules work from, whether they come from a file or from the database.

Every instant is timezone-aware UTC. Power is whole kW. A span includes its start and excludes its stop.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import Any

from portal.core.series import Series

# The most time that one order may span. An order that nobody releases is judged for this long.
LONGEST_ORDER = timedelta(days=366)


class ResourceKind(StrEnum):
    WIND = "wind"
    GENERATOR = "generator"
    LOAD = "load"


class Link(StrEnum):
    ICCP = "iccp"
    GENICCP = "geniccp"
    D20 = "d20"
    BETAC = "betac"
    WEB = "web"


class RequestStatus(StrEnum):
    APPROVED = "approved"
    PENDING = "pending"
    DENIED = "denied"
    WITHDRAWN = "withdrawn"


class OrderKind(StrEnum):
    CURTAILMENT = "curtailment"
    LIMIT = "limit"
    REDISPATCH_UP = "redispatch_up"
    REDISPATCH_DOWN = "redispatch_down"
    LOAD_SHED = "load_shed"


class Channel(StrEnum):
    ETAG = "etag"
    PHONE = "phone"
    SIGNAL = "signal"


class Cause(StrEnum):
    OCBR = "ocbr"
    OMP = "omp"
    CONGESTION = "congestion"
    OTHER = "other"


class MeterSource(StrEnum):
    BPA = "bpa"
    CUSTOMER = "customer"


# Dispatch targets are stored like readings, with this in place of a MeterSource.
TARGETS = "targets"


class PriceSeries(StrEnum):
    MIDC = "midc"
    LMP = "lmp"
    IESO_RT = "ieso_rt"
    IESO_PD = "ieso_pd"
    IESO_BIAS = "ieso_bias"


@dataclass(frozen=True, slots=True)
class Resource:
    name: str
    customer: str
    kind: ResourceKind
    capacity_kw: int | None = None
    link: Link | None = None
    inc_allocation_kw: int | None = None
    dec_allocation_kw: int | None = None
    group: str = ""


@dataclass(frozen=True, slots=True)
class TagStep:
    """One step of a request. A tag's steps with one `submitted_at` are one request."""

    start: datetime
    stop: datetime
    kw: int
    submitted_at: datetime | None = None
    status: RequestStatus = RequestStatus.APPROVED
    decided_at: datetime | None = None
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Termination:
    submitted_at: datetime
    start: datetime


@dataclass(frozen=True, slots=True)
class Tag:
    tag_id: str
    resource: str
    steps: tuple[TagStep, ...]  # in row order, which breaks ties between equal submission times
    termination: Termination | None = None

    def as_known_at(self, at: datetime) -> "Tag":
        steps = tuple(step for step in self.steps if (step.submitted_at or at) <= at)
        ended = self.termination if self.termination and self.termination.submitted_at <= at else None
        return Tag(self.tag_id, self.resource, steps, ended)


@dataclass(frozen=True, slots=True)
class OrderStep:
    start: datetime
    stop: datetime | None  # None: until released
    kw: int


@dataclass(frozen=True, slots=True)
class Order:
    """A dispatch order. Its steps are in time order and do not overlap."""

    order_id: str
    resource: str
    kind: OrderKind
    channel: Channel
    issued_at: datetime
    steps: tuple[OrderStep, ...]
    cause: Cause = Cause.OTHER
    approved_at: datetime | None = None
    tag_id: str = ""
    issuer: str = ""
    # Its time of approval is a guess, for want of its tag's history. Orders stored before this field had no such key.
    approval_assumed: bool = field(default=False, metadata={"stored": "if set"})

    @property
    def given_at(self) -> datetime:
        return self.approved_at if self.channel is Channel.ETAG and self.approved_at else self.issued_at

    @property
    def start(self) -> datetime:
        return self.steps[0].start

    @property
    def is_open(self) -> bool:
        return self.steps[-1].stop is None

    @property
    def stop(self) -> datetime:
        """Return the end of the last step or, until the order is released, the furthest that it can reach."""
        return self.steps[-1].stop or self.start + LONGEST_ORDER


@dataclass(frozen=True, slots=True)
class ProfileRow:
    """One step of a tag, as it was scheduled and as it was left by curtailments."""

    tag_id: str
    resource: str
    start: datetime
    stop: datetime
    market_kw: int
    kw: int
    approved_at: datetime | None = None
    reason: str = ""
    cause: Cause = Cause.OTHER

    @property
    def is_curtailed(self) -> bool:
        return self.kw < self.market_kw


@dataclass(frozen=True, slots=True)
class Approval:
    """One action in a tag's approval history, in the e-Tag system's own words."""

    tag_id: str
    request_id: str
    request: str  # its type, such as Curtailment
    action: str  # such as CREATE, APPROVE or APPROVED
    at: datetime
    company: str = ""


@dataclass(frozen=True, slots=True)
class TariffValue:
    parameter: str
    start: datetime
    value: str
    source: str = ""


class Direction(StrEnum):
    INC = "inc"
    DEC = "dec"


@dataclass(frozen=True, slots=True)
class ReserveSample:
    at: datetime
    balancing_kw: int  # positive for INC, negative for DEC
    inc_max_kw: int  # both maxima are above zero
    dec_max_kw: int
    total_kw: int | None = None
    state: int | None = None  # the control system's own wind state


@dataclass(frozen=True, slots=True)
class Allocation:
    resource: str
    start: datetime
    inc_kw: int
    dec_kw: int
    group: str | None = None  # None leaves the group as it was, and blank means no group


@dataclass(frozen=True, slots=True)
class Supplemental:
    """Supplemental Service, bought by a resource or else by a group."""

    resource: str
    group: str
    direction: Direction
    start: datetime
    stop: datetime
    kw: int


@dataclass(frozen=True, slots=True)
class Ack:
    """The points that a plant's link reported at one instant. None: that point was not reported."""

    resource: str
    at: datetime
    level1: bool | None = None
    level2: bool | None = None
    limit: bool | None = None
    inc_echo_kw: int | None = None
    dec_echo_kw: int | None = None
    warning_status: bool | None = None
    level1_status: bool | None = None
    level2_status: bool | None = None


@dataclass(frozen=True, slots=True)
class Signal:
    """The points that a plant was sent at one instant. None: that point keeps the value before it."""

    resource: str
    at: datetime
    state: int | None = None
    inc_target_kw: int | None = None
    dec_target_kw: int | None = None
    inc_allocation_kw: int | None = None
    dec_allocation_kw: int | None = None
    warning: bool | None = None
    level1: bool | None = None
    level2: bool | None = None
    limit: bool | None = None


_ICCP_POINTS = ("level1", "level2", "inc_echo_kw", "dec_echo_kw")
# The fields of Ack that each kind of link can report.
POINTS_RECEIVED: dict[Link, tuple[str, ...]] = {
    Link.ICCP: _ICCP_POINTS,
    Link.GENICCP: _ICCP_POINTS,
    Link.D20: ("level1", "level2", "dec_echo_kw", "warning_status", "level1_status", "level2_status"),
    Link.BETAC: ("limit",),
    Link.WEB: (),
}


class Penalty(StrEnum):
    FTC = "ftc"
    DEVIATION = "deviation"


@dataclass(frozen=True, slots=True)
class Waiver:
    resource: str
    start: datetime
    stop: datetime
    reason: str
    share: Decimal = Decimal(1)  # of the charge: from 0, which withdraws the waiver, to 1


@dataclass(frozen=True, slots=True)
class Bill:
    """What BPA billed for one interval."""

    resource: str
    start: datetime
    kwh: Decimal
    charge: Decimal
    invoice: str = ""
    invoice_date: date | None = None


@dataclass(frozen=True, slots=True)
class Invoice:
    """What BPA billed for a Pacific month. It is the customer's record, so it stays with them when a plant is sold."""

    customer: str
    month: date  # its first day
    charge: Decimal
    plant: str = ""  # the one resource that it is for, or blank for all of the customer's
    kwh: Decimal | None = None
    invoice: str = ""
    invoice_date: date | None = None


@dataclass(frozen=True, slots=True)
class Offset:
    """A real-time congestion offset for a period. A credit is negative."""

    start: datetime
    stop: datetime
    cents: int


# In a customer's supporting data, this name holds the rest of the demand.
OTHER_CUSTOMERS = "All other customers"


@dataclass(frozen=True, slots=True)
class Demand:
    """A customer's Measured Demand, which counts in the period that holds its start."""

    customer: str
    start: datetime
    wh: int


class Flow(StrEnum):
    IMPORT = "import"
    EXPORT = "export"


class FailureReason(StrEnum):
    ISO_CURTAILMENT = "iso_curtailment"
    INTERTIE_LIMIT = "intertie_limit"
    EXTERNAL_RAMP = "external_ramp"
    TAGGING_ERROR = "tagging_error"
    NO_TRANSMISSION = "no_transmission"
    BID_ERROR = "bid_error"
    ECONOMIC = "economic"
    RAMP_NOT_ACQUIRED = "ramp_not_acquired"


@dataclass(frozen=True, slots=True)
class Transaction:
    """One step of an intertie transaction, in whole five-minute periods."""

    transaction_id: str
    participant: str
    intertie: str
    direction: Flow
    start: datetime
    stop: datetime
    predispatch_kw: int
    realtime_kw: int
    reason: FailureReason | None = None  # None only where nothing failed
    miso_realtime: bool = False


class GridCondition(StrEnum):
    EXCESS_BASELOAD = "excess_baseload"
    GENERATOR_LOSS = "generator_loss"


@dataclass(frozen=True, slots=True)
class Condition:
    condition: GridCondition
    start: datetime
    stop: datetime


@dataclass(slots=True)
class Dataset:
    """What one folder, file or post holds."""

    resources: dict[str, Resource] = field(default_factory=dict)
    tags: dict[str, Tag] = field(default_factory=dict)
    terminations: dict[str, Termination] = field(default_factory=dict)  # by tag, which may be one stored earlier
    orders: list[Order] = field(default_factory=list)
    meter: dict[tuple[str, MeterSource], Series] = field(default_factory=dict)
    prices: dict[PriceSeries, Series] = field(default_factory=dict)
    tariff: list[TariffValue] = field(default_factory=list)
    reserves: list[ReserveSample] = field(default_factory=list)  # in time order
    allocations: list[Allocation] = field(default_factory=list)
    supplemental: list[Supplemental] = field(default_factory=list)
    acks: list[Ack] = field(default_factory=list)
    waivers: list[Waiver] = field(default_factory=list)
    bills: list[Bill] = field(default_factory=list)
    targets: dict[str, Series] = field(default_factory=dict)  # generators' dispatch targets, by resource
    offsets: list[Offset] = field(default_factory=list)
    demand: list[Demand] = field(default_factory=list)
    transactions: list[Transaction] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)
    deviation_waivers: list[Waiver] = field(default_factory=list)  # `waivers` are of FTC alone
    more: dict[str, list[Any]] = field(default_factory=dict)  # the facts of any other table, by the table's name
    profiles: list[ProfileRow] = field(default_factory=list)  # their steps at the market level are in `tags` too
    approvals: list[Approval] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)  # in time order
    invoices: list[Invoice] = field(default_factory=list)
