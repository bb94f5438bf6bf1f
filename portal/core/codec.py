"""Facts as JSON, for the database. What is written here must stay readable, so fields may be added but not changed."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache
from types import NoneType
from typing import Any

import numpy as np

from portal.core import facts
from portal.core.series import Series

Json = dict[str, Any]


def plain(value: Any) -> Any:
    """Return facts as JSON's own types. Exact numbers become text.

    A field marked `stored: False` is left out. So is one marked `stored: "if set"`, while it is false.
    """
    kind: type = type(value)
    return _writer(kind)(value)


@cache
def _writer(kind: type) -> Callable[[Any], Any]:
    if kind is NoneType or issubclass(kind, int):
        return lambda value: value
    if issubclass(kind, str | Decimal | Fraction):
        return str
    if issubclass(kind, datetime):
        return lambda value: value.astimezone(UTC).isoformat()
    if issubclass(kind, date):
        return date.isoformat
    if issubclass(kind, np.ndarray):
        return np.ndarray.tolist
    if is_dataclass(kind):
        marks = {field.name: mark for field in fields(kind) if (mark := field.metadata.get("stored", True))}
        return lambda value: {
            name: plain(getattr(value, name)) for name, mark in marks.items() if mark is True or getattr(value, name)
        }
    if issubclass(kind, dict):
        return lambda value: {str(key): plain(item) for key, item in value.items()}
    return lambda value: [plain(item) for item in value]


def _at(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def resource(data: Json) -> facts.Resource:
    parsed: Json = {"kind": facts.ResourceKind(data["kind"]), "link": data["link"] and facts.Link(data["link"])}
    return facts.Resource(**data | parsed)


def order_steps(steps: list[Json]) -> tuple[facts.OrderStep, ...]:
    return tuple(facts.OrderStep(datetime.fromisoformat(s["start"]), _at(s["stop"]), s["kw"]) for s in steps)


def order(data: Json) -> facts.Order:
    parsed: Json = {
        "kind": facts.OrderKind(data["kind"]),
        "channel": facts.Channel(data["channel"]),
        "cause": facts.Cause(data["cause"]),
        "steps": order_steps(data["steps"]),
    }
    return facts.Order(**with_times(data, "issued_at", "approved_at") | parsed)


def _tag_step(data: Json) -> facts.TagStep:
    parsed: Json = {"status": facts.RequestStatus(data["status"])}
    return facts.TagStep(**with_times(data, "start", "stop", "submitted_at", "decided_at") | parsed)


def tag(data: Json) -> facts.Tag:
    steps = tuple(map(_tag_step, data["steps"]))
    ended = data["termination"] and facts.Termination(**with_times(data["termination"], "submitted_at", "start"))
    return facts.Tag(data["tag_id"], data["resource"], steps, ended)


def tariff_value(data: Json) -> facts.TariffValue:
    return facts.TariffValue(**with_times(data, "start"))


def waiver(data: Json) -> facts.Waiver:
    parsed: Json = {"share": Decimal(data["share"])}
    return facts.Waiver(**with_times(data, "start", "stop") | parsed)


def series(data: Json) -> Series:
    return Series(**{name: np.array(values, np.int64) for name, values in data.items()})


def with_times(data: Json, *names: str) -> Json:
    return data | {name: _at(data[name]) for name in names}
