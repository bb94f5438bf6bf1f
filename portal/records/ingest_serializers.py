"""What each table's ingest route takes. These only describe it: `portal.files` reads and checks what is posted."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field, inline_serializer
from rest_framework.serializers import (
    BaseSerializer,
    BooleanField,
    CharField,
    DateField,
    IntegerField,
    ListField,
)

from portal.core import facts
from portal.core.tariff import PARAMETERS
from portal.files import limits
from portal.files.advice import SETTINGS
from portal.files.options import LISTS
from portal.files.schema import PARTICULAR, Schema, is_time
from portal.web.schema import AnyField
from portal.web.serializers import (
    DECIMAL_PATTERN,
    Choice,
    Json,
    Output,
)

_TEXT_TYPES = ("text/csv", "text/plain", "text/tab-separated-values", "application/csv")
_BINARY_TYPES = (
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "application/vnd.ms-excel",
    "application/zip",
    "application/x-zip-compressed",
    "application/gzip",
    "application/x-gzip",
    "application/octet-stream",
)


@extend_schema_field({"type": "string", "examples": ["2025-06-10T13:20:00-07:00"]})
class _Time(CharField):
    """A time, which has no format because it may lack an offset."""


@extend_schema_field({"type": ["number", "string"], "pattern": DECIMAL_PATTERN})
class _Number(CharField):
    pass


@extend_schema_field({"type": ["number", "string"]})
class _NumberOrText(CharField):
    pass


_Name = partial(CharField, max_length=limits.NAME_LENGTH)
# The field of each "column" or "table.column" that is not a time, MW or a name.
_COLUMNS: dict[str, Callable[..., AnyField]] = {
    **dict.fromkeys(["price", "kwh", "mwh", "charge", "share", "amount"], _Number),
    **dict.fromkeys(["miso_realtime", "level1", "level2", "limit", "warning", "approval_assumed"], BooleanField),
    **dict.fromkeys(["warning_status", "level1_status", "level2_status"], BooleanField),
    **dict.fromkeys(["reason", "tariff.source"], partial(CharField, max_length=limits.NOTE_LENGTH)),
    "seconds": partial(IntegerField, min_value=1),
    "state": partial(IntegerField, min_value=-3, max_value=5),
    "value": _NumberOrText,
    "invoice_date": DateField,
    "parameter": partial(Choice, list(PARAMETERS)),
    "resources.kind": partial(Choice, facts.ResourceKind),
    "orders.kind": partial(Choice, facts.OrderKind),
    "link": partial(Choice, facts.Link),
    "status": partial(Choice, facts.RequestStatus),
    "channel": partial(Choice, facts.Channel),
    "cause": partial(Choice, facts.Cause),
    "meter.source": partial(Choice, facts.MeterSource),
    "series": partial(Choice, facts.PriceSeries),
    "penalty": partial(Choice, facts.Penalty),
    "condition": partial(Choice, facts.GridCondition),
    "transactions.direction": partial(Choice, facts.Flow),
    "transactions.reason": partial(Choice, facts.FailureReason),
    "supplemental.direction": partial(Choice, facts.Direction),
}
_MAY_BE_BLANK = {
    "orders.stop",
    "transactions.reason",
    "meter.mw",
    "targets.mw",
    "prices.price",
    "reserves.balancing_mw",
}


def options(table: Schema) -> list[str]:
    return [name for name in SETTINGS if name != "table" and (name not in PARTICULAR or name in table.options)]


def media_types(table: Schema) -> tuple[str, ...]:
    """Return the types that a file may be posted as. Any of them will do, because the reader goes by the content."""
    return (
        *_TEXT_TYPES,
        *_BINARY_TYPES,
        *(["application/xml", "text/xml", "application/atom+xml"] if table.value else []),
    )


def rows(table: Schema) -> BaseSerializer[Any]:
    """Return the serializer of a JSON list of the table's rows."""
    fields = {}
    for column in table.columns:
        name = f"{table.name}.{column}"
        usual: Callable[..., AnyField] = _Time if is_time(column) else _Number if column.endswith("mw") else _Name
        fields[column] = _COLUMNS.get(name, _COLUMNS.get(column, usual))(
            required=column in table.required and name != "orders.stop",
            allow_null=column in table.optional or name in _MAY_BE_BLANK,
        )
    return inline_serializer(f"{table.name.title().replace('_', '')}Row", fields, many=True)


def files(table: Schema) -> Json:
    """Return the bodies, other than JSON, that the document offers for the table."""
    bodies = {"text/csv": OpenApiTypes.STR} | dict.fromkeys(_BINARY_TYPES[:3], OpenApiTypes.BINARY)
    return bodies | ({"application/xml": OpenApiTypes.STR} if table.name in ("prices", "meter") else {})


def file_options(names: Iterable[str]) -> dict[str, AnyField]:
    """Return a query parameter for each of those ways to describe a file."""
    return {
        name: Choice(list(SETTINGS[name].choices), required=False)
        if SETTINGS[name].choices
        else ListField(child=CharField(), required=False)
        if name in LISTS
        else CharField(required=False, allow_blank=True)
        for name in names
    }


def query(names: Iterable[str]) -> dict[str, AnyField]:
    return file_options(names) | {
        "timezone": CharField(
            required=False, allow_blank=True
        ),  # A feed may name any zone, not only those that the pages offer.
        "map": ListField(child=CharField(), required=False),
        "simulated": BooleanField(required=False),
    }


class TallySerializer(Output):
    added = IntegerField()
    corrected = IntegerField()
    unchanged = IntegerField()
    notices = ListField(child=CharField())
