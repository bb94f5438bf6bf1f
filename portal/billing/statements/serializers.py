"""Statements, the ledger and what is not yet issued, as the API gives them."""

from typing import Any

from django.utils.module_loading import import_string
from rest_framework.serializers import (
    BooleanField,
    CharField,
    DateTimeField,
    IntegerField,
    ListField,
)

from portal.accounts import gate
from portal.billing.kinds import KINDS
from portal.billing.serializers import Dollars
from portal.billing.statements import queries, rows
from portal.billing.statements.models import Line, Statement
from portal.web.serializers import AnyOf, Exact, Extended, Json, Month, Output, TextOrNull, paged


def changes(viewer: gate.Viewer, line: Line) -> Json | None:
    """Return what differs from the versions that were billed, if the line is a correction."""
    panel = line.basis and line.of_kind.changes(viewer, line.basis["before"], line.basis["after"])
    return dict(import_string(line.of_kind.changes_serializer)(panel.context).data) if panel else None


def _changes_shapes() -> list[type[Output]]:
    return [import_string(path) for path in sorted({kind.changes_serializer for kind in KINDS.values()})]


def _with_parts(section: rows.Section) -> Extended:
    return Extended(section.line, rows=section.rows)


class AdjustedLineSerializer(Output):
    statement = IntegerField(source="statement_id")
    line = IntegerField(source="position")


class LineSerializer(Output):
    cause = CharField()
    kind = CharField()
    item = IntegerField()
    version = IntegerField(source="revision", allow_null=True)
    resource = CharField()
    description = CharField(source="title")
    start = DateTimeField(source="start_at")
    stop = DateTimeField(source="stop_at", allow_null=True)
    adjusts = AdjustedLineSerializer(allow_null=True)
    amount = Dollars(source="cents")
    note = CharField()


class PartSerializer(Output):
    start = DateTimeField(source="start_at")
    label = CharField()  # type: ignore[assignment]
    kwh = Exact(allow_null=True)
    rate = Exact(allow_null=True)
    before = Exact(allow_null=True)
    after = Exact(allow_null=True)
    amount = Exact()
    detail = CharField()


class DraftLineSerializer(LineSerializer):
    parts = PartSerializer(many=True, source="rows")


class StatementLineSerializer(DraftLineSerializer):
    line = IntegerField(source="position")


class IssuedLineSerializer(LineSerializer):
    statement = IntegerField(source="statement.pk")
    number = CharField(source="statement.number")
    line = IntegerField(source="position")
    customer = CharField(source="statement.customer_name")
    issued_at = DateTimeField(source="statement.issued_at")


class LineDetailSerializer(IssuedLineSerializer):
    parts = PartSerializer(many=True, source="rows")
    changes = AnyOf(_changes_shapes, allow_null=True)

    def computed(self, line: Line) -> Json:
        return {"rows": rows.section(line, line.postings.all()).rows, "changes": changes(self.context["viewer"], line)}


class LedgerLineSerializer(IssuedLineSerializer):
    balance = Dollars()


class StatementSerializer(Output):
    id = IntegerField()
    number = CharField()
    form = CharField()
    customer = CharField(source="customer_name")
    month = Month()
    issued_at = DateTimeField()
    issued_by = CharField()
    simulated = BooleanField(source="customer.simulated")
    total = Dollars(source="cents")
    note = CharField()


class SetApartSerializer(Output):
    description = CharField(source="title")
    start = DateTimeField(source="start_at")
    amount = Exact()
    why = CharField()


class StatementDetailSerializer(StatementSerializer):
    lines = StatementLineSerializer(many=True)
    set_apart = SetApartSerializer(many=True)
    later = IssuedLineSerializer(many=True)

    def computed(self, statement: Statement) -> Json:
        return {
            "lines": map(_with_parts, rows.sections(statement)),
            "set_apart": rows.set_apart(statement),
            "later": queries.lines(self.context["viewer"]).filter(adjusts__statement=statement),
        }


class PendingSerializer(Output):
    customer = CharField(source="customer.name")
    customer_id = IntegerField(source="customer.pk")
    kind = CharField(source="line.kind")
    item = IntegerField(source="line.item")
    month = Month()
    amount = Dollars(source="cents")
    provisional = TextOrNull()
    blocked = TextOrNull()
    lines = DraftLineSerializer(many=True)

    def computed(self, pending: Any) -> Json:
        return {"lines": [_with_parts(rows.section(draft.line, draft.postings)) for draft in pending.drafts]}


class PendingDetailSerializer(PendingSerializer):
    changes = AnyOf(_changes_shapes, allow_null=True)

    def computed(self, pending: Any) -> Json:
        return super().computed(pending) | {"changes": changes(self.context["viewer"], pending.line)}


class UnissuedMonthSerializer(Output):
    month = Month()
    customers = IntegerField()
    amount = Dollars(source="cents")
    ready = IntegerField()
    set_apart = IntegerField(source="held")


StatementPage = paged(StatementSerializer)
PendingPage = paged(PendingSerializer, total=Dollars())
UnissuedMonthPage = paged(UnissuedMonthSerializer)
LedgerPage = paged(
    LedgerLineSerializer,
    charges=Dollars(),
    corrections=Dollars(),
    decisions=Dollars(),
    total=Dollars(),
    unbalanced=ListField(child=CharField()),
)
