"""Short ways to write facts. A bare time is on 2025-06-10, Pacific."""

from datetime import UTC, datetime
from decimal import Decimal

from portal.core import clock, facts
from portal.core.series import Series

TAG = "BPAT_WINDCO_0012345_PACW"
NOW = datetime(2025, 7, 1, tzinfo=UTC)


def at(text):
    if text is None:
        return None
    written = datetime.fromisoformat(text if "-" in text else f"2025-06-10 {text}")
    return (written if written.tzinfo else written.replace(tzinfo=clock.PACIFIC)).astimezone(UTC)


def kw(mw):
    return int(Decimal(str(mw)) * 1000)


def resource(name="RIDGE", customer="Ridge Wind LLC", kind="wind"):
    return facts.Resource(name, customer, facts.ResourceKind(kind))


def step(start, stop, mw, submitted=None, status="approved", reason=""):
    return facts.TagStep(at(start), at(stop), kw(mw), at(submitted), facts.RequestStatus(status), reason=reason)


def tag(*steps, tag_id=TAG, resource="RIDGE"):
    return facts.Tag(tag_id, resource, steps or (step("10:00", "20:00", 150),))


def order(order_id, given, *steps, kind="limit", cause="congestion", channel="signal", resource="RIDGE", **more):
    built = tuple(facts.OrderStep(at(start), at(stop), kw(mw)) for start, stop, mw in steps)
    enums = facts.OrderKind(kind), facts.Channel(channel)
    return facts.Order(order_id, resource, *enums, at(given), built, facts.Cause(cause), **more)


def curtailment(order_id, approved, *steps, tag_id=TAG, **more):
    return order(
        order_id, approved, *steps, kind="curtailment", channel="etag", approved_at=at(approved), tag_id=tag_id, **more
    )


def readings(*spans, seconds=60):
    """From (start, stop, MW) spans, each filled with readings of one length."""
    return Series.of(
        (second, second + seconds, kw(mw))
        for start, stop, mw in spans
        for second in range(clock.second_of(at(start)), clock.second_of(at(stop)), seconds)
    )


def prices(*spans):
    return Series.of((clock.second_of(at(a)), clock.second_of(at(b)), kw(price) * 1000) for a, b, price in spans)


def tariff(parameter, day, value):
    return facts.TariffValue(parameter, at(f"{day} 00:00"), value, "a test")


def waiver(start, stop, share="1", reason="Ice storm", resource="RIDGE"):
    return facts.Waiver(resource, at(start), at(stop), reason, Decimal(share))


def bill(start, kwh, charge, resource="RIDGE", invoice=""):
    return facts.Bill(resource, at(start), Decimal(kwh), Decimal(charge), invoice)


def dataset(*items, meter=None, midc=None, terminated=None, of="RIDGE"):
    made = facts.Dataset(
        resources={item.name: item for item in items if isinstance(item, facts.Resource)},
        tags={item.tag_id: item for item in items if isinstance(item, facts.Tag)},
        orders=[item for item in items if isinstance(item, facts.Order)],
        tariff=[item for item in items if isinstance(item, facts.TariffValue)],
        waivers=[item for item in items if isinstance(item, facts.Waiver)],
        bills=[item for item in items if isinstance(item, facts.Bill)],
    )
    if meter:
        made.meter[of, facts.MeterSource.BPA] = meter
    if midc:
        made.prices[facts.PriceSeries.MIDC] = midc
    if terminated:
        made.terminations[TAG] = facts.Termination(*map(at, terminated))
    return made
