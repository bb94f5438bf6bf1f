"""What each table's ingest route takes, as plain JSON Schema."""

from collections.abc import Iterable

from portal.compat.openapi import ANY, BYTES, DAY, FLAG, TEXT, WHOLE, Shape, describe, each, many, one_of, shape
from portal.core import facts
from portal.core.tariff import PARAMETERS
from portal.files import limits
from portal.files.advice import SETTINGS
from portal.files.schema import Schema, is_time
from portal.files.tables import SCHEMAS
from portal.records.ingest_serializers import _BINARY_TYPES, _MAY_BE_BLANK, options

ROUTE = "/api/v1/ingest/{table}/"
_TIME = TEXT | {"examples": ["2025-06-10T13:20:00-07:00"]}  # no format, as it may lack an offset
_NUMBER: Shape = {"type": ["number", "string"], "pattern": r"^-?\d+(\.\d+)?$"}
_NAME = TEXT | {"maxLength": limits.NAME_LENGTH}
_NOTE = TEXT | {"maxLength": limits.NOTE_LENGTH}
_COLUMNS = {
    **each(_NUMBER, "price kwh mwh charge share amount"),
    **each(FLAG, "miso_realtime level1 level2 limit warning_status level1_status level2_status"),
    **each(_NOTE, "reason tariff.source"),
    "seconds": WHOLE | {"minimum": 1},
    "state": WHOLE | {"minimum": -3, "maximum": 5},
    "value": {"type": ["number", "string"]},
    "invoice_date": DAY,
    "parameter": one_of(PARAMETERS),
    "resources.kind": one_of(facts.ResourceKind),
    "orders.kind": one_of(facts.OrderKind),
    "link": one_of(facts.Link),
    "status": one_of(facts.RequestStatus),
    "channel": one_of(facts.Channel),
    "cause": one_of(facts.Cause),
    "meter.source": one_of(facts.MeterSource),
    "series": one_of(facts.PriceSeries),
    "penalty": one_of(facts.Penalty),
    "condition": one_of(facts.GridCondition),
    "transactions.direction": one_of(facts.Flow),
    "transactions.reason": one_of(facts.FailureReason),
    "supplemental.direction": one_of(facts.Direction),
}


def row(table: Schema) -> Shape:
    properties = {}
    for column in table.columns:
        usual = _TIME if is_time(column) else _NUMBER if column.endswith("mw") else _NAME
        its = _COLUMNS.get(f"{table.name}.{column}") or _COLUMNS.get(column, usual)
        may_be_null = column in table.optional or f"{table.name}.{column}" in _MAY_BE_BLANK
        properties[column] = {"anyOf": [its, {"type": "null"}]} if may_be_null else its
    required = [column for column in table.required if (table.name, column) != ("orders", "stop")]
    return {"type": "object", "properties": properties, "required": required}


def _query(names: Iterable[str]) -> dict[str, Shape]:
    given = {n: one_of(SETTINGS[n].choices) if SETTINGS[n].choices and n != "timezone" else TEXT for n in names}
    return given | {"map": many(TEXT), "simulated": FLAG}


def _files(table: Schema) -> dict[str, Shape]:
    files = {"text/csv": TEXT} | dict.fromkeys(_BINARY_TYPES[:3], BYTES)
    return files | ({"application/xml": TEXT} if table.name == "prices" else {})


any_table = describe(
    "ingest",
    "Store rows of one table",
    shape(each(WHOLE, "added corrected unchanged"), notices=many(TEXT)),
    _query(name for name in SETTINGS if name != "table"),
    body={"application/json": many(ANY), **_files(SCHEMAS["meter"])},
    path={"table": one_of(SCHEMAS)},
)


def paths(generated: Shape) -> Shape:
    """The one route again for each table, with that table's rows and options."""
    general = generated[ROUTE]["post"]
    return {
        ROUTE.format(table=name): {
            "post": general
            | {
                "operationId": f"ingest_{name}",
                "summary": f"Store rows of {name}",
                "parameters": [each for each in general["parameters"] if each["name"] in _query(options(table))],
                "requestBody": {
                    "content": {
                        kind: {"schema": of}
                        for kind, of in ({"application/json": many(row(table))} | _files(table)).items()
                    }
                },
            }
        }
        for name, table in SCHEMAS.items()
    }
