"""Each table's `Storage`, in the form that voiding needs. Readings and prices are voided in series.py."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import Any

from django.apps import apps
from django.db.models import F, QuerySet

from portal.accounts.models import Customer
from portal.core import clock, codec
from portal.files.tables import SCHEMAS
from portal.files.tables.spec import SpanOf, Storage
from portal.records import queries

Row = dict[str, Any]  # a row's columns, with "key" for the value that its corrections are filed under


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
    derived["approval_assumed"] = order.approval_assumed
    return fact | derived | {"name": order.order_id, "tag_name": order.tag_id}


def _transaction(before: codec.Json) -> codec.Json:
    """Return a step's columns. A correction in place holds columns, and one by a longer step holds a fact."""
    if "transaction_id" not in before:
        return before
    named = {"name": before["transaction_id"], "customer_id": _customer_id(before["participant"])}
    return _renamed(before) | named | {"reason": before["reason"] or ""}


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    model: Any
    key: str  # the lookup that its corrections are filed under
    row_key: tuple[str, ...]  # the columns that tell apart its places under one key
    span: SpanOf  # the time that a row bears on
    resource: str | None  # the lookup of the resource that its corrections are filed under
    columns: Callable[[codec.Json], codec.Json]  # a correction's `before` as columns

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


# The corrections of these tables hold a fact, whose names differ from the columns'.
_AS_COLUMNS = {"resources": _resource, "orders": _order, "transactions": _transaction}


def every_table() -> dict[str, Table]:
    return {name: _table(name, spec.storage) for name, spec in SCHEMAS.items() if spec.storage}


@cache
def _table(name: str, storage: Storage) -> Table:
    model, columns = apps.get_model(storage.model), _AS_COLUMNS.get(name, _renamed)
    return Table(name, model, storage.key[0], storage.key[1:], storage.span, storage.resource, columns)


RESOURCES, TAGS, ORDERS, BILLS, RESERVES = itemgetter("resources", "tags", "orders", "bills", "reserves")(every_table())
