"""The file for the billing system. Each statement goes into one file, once, and a file never changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from ftc.close.models import BillingFile, Exported
from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import trail
from portal.billing import money
from portal.billing.statements import queries
from portal.billing.statements.models import Line, Statement
from portal.config import database
from portal.documents import csvfile
from portal.documents.cells import Cell

# The control totals have columns of their own, so that `amount` adds up to the file's total.
COLUMNS = (
    *("record", "file", "statement", "form", "customer_id", "customer", "month", "issued", "simulated"),
    *("line", "cause", "kind", "item", "version", "resource", "description", "start", "stop", "adjusts", "amount"),
    *("control_lines", "control_amount"),
)


def files(staff: User, month: date) -> QuerySet[BillingFile]:
    return gate.visible(staff, BillingFile).filter(month=month).select_related("made_by").defer("data").order_by("pk")


def unexported(staff: User) -> QuerySet[Statement]:
    return queries.statements(staff).filter(exported=None).order_by("pk")


@transaction.atomic
def export(staff: User, month: date, now: datetime) -> BillingFile:
    """Put the month's statements, credits and debits that are in no file into a new one. With none, return the last."""
    database.lock("billing files")
    statements, last = list(unexported(staff).filter(month=month)), files(staff, month).last()
    if not statements:
        if last:
            return last
        raise ValidationError("Nothing has been issued for this month.")
    lines = defaultdict(list)
    for line in queries.lines(staff).filter(statement__month=month, statement__exported=None).defer("basis"):
        lines[line.statement_id].append(line)
    made = BillingFile(month=month, sequence=last.sequence + 1 if last else 1, made_at=now, made_by=staff)
    made.lines, made.cents = sum(len(lines[each.pk]) for each in statements), sum(each.cents for each in statements)
    records = [record for each in statements for record in _records(each, lines[each.pk])]
    records.append({"record": "file_total", "control_lines": made.lines, "control_amount": money.amount(made.cents)})
    made.data = csvfile.build(
        COLUMNS, ([(each | {"file": str(made)}).get(name) for name in COLUMNS] for each in records)
    )
    made.save()
    Exported.objects.bulk_create(Exported(statement=each, file=made) for each in statements)
    totals = {"statements": len(statements), "lines": made.lines, "total": money.text(made.cents)}
    trail.record(staff, "billing_file.made", str(made), now, after=totals, link=made.get_absolute_url())
    return made


def _records(statement: Statement, lines: Sequence[Line]) -> Iterator[dict[str, Cell]]:
    if sum(line.cents for line in lines) != statement.cents:
        raise ValidationError(f"{statement} differs from its lines, which were changed outside the portal.")
    shared: dict[str, Cell] = {
        "statement": statement.number,
        "form": statement.form,
        "customer_id": statement.customer_id,
        "customer": statement.customer_name,
        "month": f"{statement.month:%Y-%m}",
        "issued": statement.issued_at,
        "simulated": statement.customer.simulated,
    }
    for line in lines:
        yield shared | {
            "record": "line",
            "line": line.position,
            "cause": line.cause,
            "kind": line.kind,
            "item": line.item,
            "version": line.revision,
            "resource": line.resource,
            "description": line.title,
            "start": line.start_at,
            "stop": line.stop_at,
            "adjusts": f"{line.adjusts.statement.number} line {line.adjusts.position}" if line.adjusts else None,
            "amount": money.amount(line.cents),
        }
    yield shared | {
        "record": "statement_total",
        "control_lines": len(lines),
        "control_amount": money.amount(statement.cents),
    }
