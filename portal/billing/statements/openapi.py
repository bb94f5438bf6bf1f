"""This app's routes, as the OpenAPI document gives them."""

from portal.billing.statements.exports import FORMATS
from portal.billing.statements.models import Cause, Form
from portal.web.openapi import (
    BYTES,
    DECIMAL,
    FLAG,
    MONTH,
    TEXT,
    TIME,
    WHOLE,
    describe,
    each,
    many,
    maybe,
    one_of,
    paged,
    shape,
)

_STATEMENT = each(TEXT, "number form customer note issued_by") | {
    "id": WHOLE,
    "month": MONTH,
    "issued_at": TIME,
    "total": DECIMAL,
    "simulated": FLAG,
}
_LINE = each(TEXT, "cause kind resource description note") | {
    "item": WHOLE,
    "version": maybe(WHOLE),
    "start": TIME,
    "stop": maybe(TIME),
    "adjusts": maybe(shape(statement=WHOLE, line=WHOLE)),
    "amount": DECIMAL,
}
_ISSUED = _LINE | each(WHOLE, "statement line") | each(TEXT, "number customer") | {"issued_at": TIME}
_PARTS = many(
    shape(each(maybe(DECIMAL), "kwh rate before after"), each(TEXT, "label detail"), start=TIME, amount=DECIMAL)
)
_SIDE = shape(each(maybe(DECIMAL), "reading_mw level_mw floor_mw"), kwh=DECIMAL, rule=TEXT)
_CHANGES = maybe(
    shape(
        inputs=many(shape(each(TEXT, "what was became"))),
        minutes=many(shape(start=TIME, was=_SIDE, became=_SIDE)),
        more=FLAG,
    )
)
_PENDING = each(TEXT, "customer kind") | each(WHOLE, "customer_id item") | each(maybe(TEXT), "provisional blocked")
_PENDING |= {"month": MONTH, "amount": DECIMAL, "lines": many(shape(_LINE, parts=_PARTS))}
_OF_AN_ITEM = {"customer": TEXT, "kind": TEXT, "item": WHOLE}

statements = describe(
    "statements",
    "Statements, credits and debits",
    paged(shape(_STATEMENT)),
    {"customer": TEXT, "month": MONTH, "form": one_of(Form.values)},
)
statement = describe(
    "statement",
    "One statement, with its lines, what was left off it, and later lines that adjust it",
    shape(
        _STATEMENT,
        lines=many(shape(_LINE, line=WHOLE, parts=_PARTS)),
        set_apart=many(shape(description=TEXT, start=TIME, amount=DECIMAL, why=TEXT)),
        later=many(shape(_ISSUED)),
    ),
)
file = describe(
    "statement_file",
    "It as a PDF, a workbook or a CSV",
    {(200, kind.partition(";")[0]): BYTES for _, kind in FORMATS.values()},
    {"format": one_of(FORMATS)},
)
line = describe("line", "One line and, for a correction, what changed", shape(_ISSUED, parts=_PARTS, changes=_CHANGES))
ledger = describe(
    "ledger",
    "Every issued line, newest first, with the balance that it left its customer",
    paged(shape(_ISSUED, balance=DECIMAL), each(DECIMAL, "charges corrections decisions total"), unbalanced=many(TEXT)),
    _OF_AN_ITEM | {"cause": one_of(Cause.values)},
)
pendings = describe(
    "adjustments", "Credits and debits not yet issued", paged(shape(_PENDING), total=DECIMAL), _OF_AN_ITEM
)
pending = describe("adjustment", "One of them, with what changed", shape(_PENDING, changes=_CHANGES))
months = describe(
    "unissued_months",
    "The months that have charges on no statement, for staff",
    paged(shape(each(WHOLE, "customers ready set_apart"), month=MONTH, amount=DECIMAL)),
)
drafts = describe(
    "drafts",
    "The lines that a month's review offers, for staff",
    paged(shape(_PENDING), total=DECIMAL),
    {"month": MONTH, "customer": TEXT},
    needs=["month"],
)
