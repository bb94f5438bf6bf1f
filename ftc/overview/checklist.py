"""The tables that an own copy needs, and which of them it lacks."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Exists, Model, OuterRef, QuerySet

from portal.accounts import gate
from portal.accounts.models import User
from portal.core.facts import Channel, MeterSource, OrderKind, PriceSeries, ResourceKind
from portal.ops import feeds
from portal.records import models as stored


@dataclass(frozen=True, slots=True)
class Need:
    title: str
    what: str
    where: str
    without: str
    action: str = "Upload a file"
    route: str = "uploads"
    for_anyone: bool = False  # others' pages are an administrator's


PLANTS = Need(
    "Plants",
    "Each plant or load, with its kind and capacity.",
    "You type them in. Use the names that your exports use.",
    "Nothing else can be stored, because every record belongs to a plant.",
    "Add a plant",
    "manage-plants",
)
METER = Need(
    "Meter readings",
    "The plant's net output, as averages of a minute or less if you have them.",
    "Export the point of interconnection's MW from your historian or SCADA system, as CSV or Excel.",
    "No minute can be judged, so no penalty can be estimated.",
)
PROFILES = Need(
    "Tag profiles",
    "Each e-Tag's MW as scheduled and as curtailed.",
    "Export them from your e-Tag system, or ask whoever schedules for you.",
    "Curtailments are not known, and neither is the level that they held the plant to.",
)
SIGNALS = Need(
    "Signals",
    "The wind state and the targets that BPA sent each wind plant.",
    "Your historian has them, if it records the points of your link to BPA. The collector can read them live.",
    "Limits are not known, so their penalties are missing from every estimate, and the Advisor gives no instruction.",
)
INVOICE = Need(
    "A month's bill",
    "The month's total for Failure to Comply. Once it is entered, the month is checked.",
    "It is on BPA's transmission bill, which whoever pays your bills has.",
    "There is nothing to hold the estimate against, so no difference can be found or claimed.",
    "Enter a month's total",
    "invoice-new",
    for_anyone=True,
)
APPROVALS = Need(
    "Tag approval history",
    "When each curtailment was created and approved.",
    "Your e-Tag system shows it with each tag's requests.",
    "A curtailment's response time is assumed, so its estimate is provisional and may be too high.",
)
PRICES = Need(
    "Mid-Columbia prices",
    "The hourly index that can lift the penalty's rate above its floor.",
    "BPA's practice names the PowerDex index. Ask your trading desk, or ask BPA for the hours that it billed.",
    "The floor is used, so an estimate is provisional, and too low for any hour in which prices were high.",
)
PHONED = Need(
    "Phoned orders",
    "Limits, redispatch and load shedding that BPA's dispatcher gave by phone.",
    "They are in your control room's log.",
    "If there were any, their penalties are missing from every estimate.",
    "Enter an order",
    "phoned-orders",
)
TERMINATIONS = Need(
    "Tag terminations",
    "When a tag was ended early, and when that was asked for.",
    "Your e-Tag system shows them with each tag's requests.",
    "A termination that came too late to count is not seen, so that hour's estimate can be wrong.",
)
RESERVES = Need(
    "Balancing reserves",
    "The reserves that BPA has deployed, which set the wind state.",
    "BPA publishes them on its website. The collector can fetch them.",
    "The Advisor cannot show how near the area is to a Limit.",
)
SOURCES = Need(
    "Live sources",
    "The collector, which posts readings and signals as they happen.",
    "It runs beside your historian or SCADA system, and reads files, OPC UA, MQTT or PI.",
    "The Advisor is not live, and each month's files must be uploaded by hand.",
    "Connect a source",
    "sources",
)


class Step(NamedTuple):
    need: Need
    done: bool
    lacking: tuple[str, ...] = ()  # the plants that have none of it


def steps(user: User) -> tuple[list[Step], list[Step]]:
    """Return the steps to a first checked month, and those that make its answer fuller."""
    plants = gate.visible(user, stored.Resource).filter(held_until=None).order_by("name")
    orders, wind = gate.visible(user, stored.Order), plants.filter(kind=ResourceKind.WIND)

    def has(model: type[Model], **more: object) -> Exists:
        return Exists(model._default_manager.filter(resource=OuterRef("pk"), **more))

    def each_has(need: Need, rows: QuerySet[stored.Resource]) -> Step:
        lacking = tuple(rows.values_list("name", flat=True))
        return Step(need, has_plants and not lacking, lacking)

    has_plants = plants.exists()
    first = [
        Step(PLANTS, has_plants),
        each_has(METER, plants.exclude(has(stored.ReadingBlock, source=MeterSource.BPA))),
        each_has(PROFILES, plants.exclude(has(stored.TagStep))),
        Step(INVOICE, any(gate.visible(user, model).exists() for model in (stored.Invoice, stored.Bill))),
    ]
    curtailments = orders.filter(kind=OrderKind.CURTAILMENT)
    fuller = [
        each_has(SIGNALS, wind.exclude(has(stored.SentHour) | has(stored.Order, channel=Channel.SIGNAL))),
        Step(APPROVALS, curtailments.exists() and not curtailments.filter(approval_assumed=True).exists()),
        Step(PRICES, stored.Price.objects.filter(series=PriceSeries.MIDC).exists()),
        Step(PHONED, orders.filter(channel=Channel.PHONE).exists()),
        Step(TERMINATIONS, gate.visible(user, stored.Termination).exists()),
        Step(
            RESERVES, stored.ReserveSample.objects.exists() or stored.ReportBlock.objects.filter(resource=None).exists()
        ),
        Step(SOURCES, feeds.current().exists()),
    ]
    return first, fuller
