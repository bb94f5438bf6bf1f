"""Results and their inputs as bytes: zlib over JSON. Whatever was packed must unpack in every later release."""

import hashlib
import json
import zlib
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ftc.rules.assessment import LAST_WITH_FORMER_CODES, Assessment, Inputs
from ftc.rules.beside import Supplied
from ftc.rules.billing import Interval, Rate
from ftc.rules.minutes import Minutes
from portal.core import clock, codec
from portal.core.codec import Json
from portal.core.facts import PriceSeries, ResourceKind
from portal.core.minute_range import MinuteRange
from portal.core.tariff import FTC_PARAMETERS, Tariff

FORMAT = 1
# The readings of an episode of more minutes are packed as the steps from each to the next, in a quarter of the room.
_LONG, _COLUMNS = 2 * clock.DAY, ("start", "stop", "value")


def pack_assessment(assessment: Assessment) -> tuple[bytes, str]:
    """Return the bytes, and a digest that is equal for equal results."""
    data = codec.plain(assessment)
    if not assessment.waivers:
        # Pack it as it was before waivers existed. Otherwise an unchanged charge would get a new version.
        del data["waivers"]
        for interval in data["intervals"]:
            del interval["waived_share"], interval["waived"]
    text = _text(data)
    return zlib.compress(text), hashlib.sha256(text).hexdigest()


def unpack_assessment(packed: bytes | memoryview) -> Assessment:
    data = json.loads(zlib.decompress(packed))
    return Assessment(
        resource=data["resource"],
        kind=ResourceKind(data["kind"]),
        frame=MinuteRange(**data["frame"]),
        orders=tuple(map(codec.order, data["orders"])),
        windows=tuple(data["windows"]),
        minutes=Minutes(**{name: np.array(values, np.int64) for name, values in data["minutes"].items()}),
        intervals=tuple(map(_interval, data["intervals"])),
        tariff=tuple(map(codec.tariff_value, data["tariff"])),
        waivers=tuple(map(codec.waiver, data.get("waivers", ()))),
    )


def unpack_intervals(packed: bytes | memoryview) -> tuple[Interval, ...]:
    """Return only the intervals of a packed assessment."""
    return tuple(map(_interval, json.loads(zlib.decompress(packed))["intervals"]))


def pack_inputs(inputs: Inputs, assessment: Assessment) -> bytes:
    """Pack just the facts that are needed to work the assessment out again."""
    used = inputs.around(assessment.frame)
    names = "resource", "orders", "tags", "readings", "prices", "metered_until", "waivers", "rules_version"
    parts = {name: getattr(used, name) for name in names}
    if assessment.frame.stop - assessment.frame.start > _LONG:
        readings = parts.pop("readings")
        parts["reading_steps"] = {name: np.diff(getattr(readings, name), prepend=0) for name in _COLUMNS}
    return zlib.compress(_text(codec.plain(parts | {"tariff": inputs.tariff.values(FTC_PARAMETERS)})))


def unpack_inputs(packed: bytes | memoryview) -> Inputs:
    data = json.loads(zlib.decompress(packed))
    steps = data.get("reading_steps")
    return Inputs(
        resource=codec.resource(data["resource"]),
        orders=list(map(codec.order, data["orders"])),
        tags=list(map(codec.tag, data["tags"])),
        readings=codec.series({name: np.cumsum(steps[name]) for name in _COLUMNS} if steps else data["readings"]),
        prices={PriceSeries(name): codec.series(series) for name, series in data["prices"].items()},
        tariff=Tariff(map(codec.tariff_value, data["tariff"])),
        metered_until=data["metered_until"] and datetime.fromisoformat(data["metered_until"]),
        waivers=tuple(map(codec.waiver, data.get("waivers", ()))),
        rules_version=data.get("rules_version", LAST_WITH_FORMER_CODES),  # that version packed no number
    )


def pack_supplied(supplied: Supplied) -> bytes:
    return zlib.compress(_text(codec.plain(supplied)))


def unpack_supplied(packed: bytes | memoryview) -> Supplied:
    data = json.loads(zlib.decompress(packed))
    return Supplied(
        orders=list(map(codec.order, data["orders"])),
        tags=list(map(codec.tag, data["tags"])),
        readings=codec.series(data["readings"]),
        prices={PriceSeries(name): codec.series(series) for name, series in data["prices"].items()},
    )


def _text(data: Json) -> bytes:
    return json.dumps({"format": FORMAT, **data}, separators=(",", ":")).encode()


def _interval(data: Json) -> Interval:
    rate = data["rate"]
    parsed: Json = {
        "minutes": tuple(data["minutes"]),
        "allowance_kwh": data["allowance_kwh"] and Decimal(data["allowance_kwh"]),
        "rate": Rate(
            Decimal(rate["floor"]),
            Decimal(rate["multiple"]),
            rate["index"] and Fraction(rate["index"]),
            rate["complete"],
        ),
        "charge": Decimal(data["charge"]),
        "waived_share": Fraction(data.get("waived_share", 0)),
        "waived": Decimal(data.get("waived", "0.00")),
    }
    return Interval(**data | parsed)
