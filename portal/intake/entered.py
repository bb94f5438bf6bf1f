"""Storing one row that staff typed, through the files' own reader, as a change that the approval rule sees."""

from datetime import datetime
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from portal.accounts.models import Customer, User
from portal.billing.approvals import actions
from portal.core import clock
from portal.files import folder, rows
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import ParsedFiles
from portal.files.tables import SCHEMAS
from portal.records import operations, queries
from portal.records.models import Resource

ORDER, ROW = "order.enter", "row.enter"


class UnchangedError(ValidationError):
    """The row is just what is stored already."""


def connect() -> None:
    actions.register(actions.Action(ORDER, store, at_once=True))
    actions.register(actions.Action(ROW, store))


def change(table: str, given: dict[str, Any], summary: str, link: str = "", *, move: bool = False) -> actions.Change:
    """Describe the storing of a form's values. They are the table's columns, and a `reason`."""
    row = {name: _cell(given.get(name)) for name in SCHEMAS[table].columns}
    owners = Resource.objects.filter(name=row["resource"]).values_list("customer", flat=True)
    named = Customer.objects.filter(name=row.get("customer")).values_list("pk", flat=True)
    details = {"table": table, "row": row, "why": given["reason"], "move": move}
    action = ORDER if table == "orders" else ROW
    return actions.Change(action, details, summary, given["reason"], link, sorted({*owners, *named}))


def _cell(value: object) -> str | None:
    if isinstance(value, datetime):  # in Pacific time, as it was typed, because a refusal quotes it
        value = value.astimezone(clock.PACIFIC)
    return None if value is None else str(value)


def store(author: User, details: actions.Details, now: datetime) -> list[object]:
    """Store the row, and return what it overwrote. The reader's refusals are raised by column."""
    table, reading = details["table"], ParsedFiles(queries.Stored(move_resources=details["move"], now=now))
    try:
        parsed = rows.from_records(table, [details["row"]], SCHEMAS[table], Options(decimal="point"))
        folder.read_table(table, parsed, reading)
        source = f"entered by {author}"
        changes = operations.store(reading.dataset, source, now, by=author, why=details["why"], reopen=True)
    except InputError as error:
        refusals: dict[str, list[str]] = {}
        for problem in error.problems:
            cause = problem.cause.replace("load this file with --move-resources", "tick the box")
            sentence = cause[0].upper() + cause[1:] + ("" if cause[-1] in ".?" else ".")
            refusals.setdefault(problem.column or NON_FIELD_ERRORS, []).append(sentence)
        raise ValidationError(refusals) from None
    if not changes.any:
        raise UnchangedError("Nothing was changed, because that is what is stored already.")
    return [each.before for each in changes.corrections]
