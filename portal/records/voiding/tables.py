"""How the rows of each table are told apart, and how a correction describes them. Readings and prices are elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import F, QuerySet

from portal.accounts.models import Customer
from portal.core import clock, codec
from portal.records import models, queries
from portal.records.merge.tariff import END_OF_TIME

Row = dict[str, Any]  # a row's columns, with "key" for the value that its corrections are filed under


def _start_to_stop(row: Row) -> clock.Span:
    return row["start_at"], row["stop_at"]


def _from_start(row: Row) -> clock.Span:
    return row["start_at"], END_OF_TIME


def _minute(row: Row) -> clock.Span:
    at = row.get("at") or row["start_at"]
    return at, at + clock.MINUTE


def _renamed(fact: codec.Json) -> codec.Json:
    names = {"start": "start_at", "stop": "stop_at"}
    return {names.get(name, name): value for name, value in fact.items()}


def _customer_id(name: str) -> int:
    found = Customer.objects.filter(name=name).first()
    return (found or Customer.objects.get(name=queries.Stored().former_names()[name.casefold()])).pk


def _resource(fact: codec.Json) -> codec.Json:
    return fact | {"customer_id": _customer_id(fact["customer"]), "link": fact["link"] or ""}


def _order(fact: codec.Json) -> codec.Json:
    order = codec.order(fact)
    derived = {"start_at": order.start, "stop_at": order.stop, "is_open": order.is_open, "released": False}
    return fact | derived | {"name": order.order_id, "tag_name": order.tag_id}


def _transaction(before: codec.Json) -> codec.Json:
    """A step that was corrected in place is given by its columns, and one that a longer step covered by its fact."""
    if "transaction_id" not in before:
        return before
    named = {"name": before["transaction_id"], "customer_id": _customer_id(before["participant"])}
    return _renamed(before) | named | {"reason": before["reason"] or ""}


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    model: Any
    key: str  # the lookup that its corrections are filed under
    row_key: tuple[str, ...] = ()  # the columns that tell apart its places under one key
    span: Callable[[Row], clock.Span | None] = _start_to_stop  # the time that a row bears on
    resource: str | None = "resource"  # the lookup of the resource that its corrections are filed under
    columns: Callable[[codec.Json], codec.Json] = _renamed  # a correction's `before` as columns

    @property
    def is_keyed_by_time(self) -> bool:
        return self.key in ("start_at", "at")

    @property
    def is_of_tags(self) -> bool:
        return self.key == "tag__name"

    def rows(self, stored: QuerySet[Any]) -> list[Row]:
        names = [field.attname for field in self.model._meta.concrete_fields]
        return [
            row | {"key": self.key_text(row["key"])} for row in stored.order_by("pk").values(*names, key=F(self.key))
        ]

    def key_text(self, value: Any) -> str:
        return clock.iso(value) if self.is_keyed_by_time else str(value)

    def parse(self, key: str, data: codec.Json) -> Row:
        """Return the row that JSON describes. Names that are not columns are dropped."""
        data = data | {self.key: datetime.fromisoformat(key)} if self.is_keyed_by_time else data
        fields = (field for field in self.model._meta.concrete_fields if field.attname in data)
        return {field.attname: field.to_python(data[field.attname]) for field in fields} | {"key": key}

    def place(self, row: Row) -> tuple[object, ...]:
        return tuple(row[name] for name in self.row_key)


RESOURCES = Table("resources", models.Resource, "name", ("held_from",), lambda row: None, None, _resource)
TAGS = Table("tags", models.TagStep, "tag__name", ("submitted_at",))
ORDERS = Table("orders", models.Order, "name", columns=_order)
TABLES = {
    table.name: table
    for table in (
        RESOURCES,
        TAGS,
        Table("terminations", models.Termination, "tag__name", (), _from_start, "tag__resource"),
        ORDERS,
        Table("waivers", models.Waiver, "start_at", ("stop_at", "penalty")),
        Table("bills", models.Bill, "start_at", (), _minute),
        Table("allocations", models.Allocation, "start_at", (), _from_start),
        Table("supplemental", models.Supplemental, "start_at", ("group", "direction")),
        Table("acks", models.Ack, "at", (), _minute),
        Table("reserves", models.ReserveSample, "at", ("simulated",), _minute, None),
        Table("tariff", models.TariffValue, "parameter", ("start_at",), _from_start, None),
        Table("offsets", models.Offset, "start_at", ("stop_at", "simulated"), resource=None),
        Table("demand", models.Demand, "start_at", ("customer_id", "simulated"), _minute, None),
        Table("conditions", models.Condition, "start_at", ("condition", "simulated"), resource=None),
        Table("transactions", models.Transaction, "start_at", ("name",), resource=None, columns=_transaction),
    )
}
