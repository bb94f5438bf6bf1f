"""This app's routes, as the OpenAPI document gives them."""

from portal.openapi import DECIMAL, MONTH, TEXT, TIME, WHOLE, describe, each, many, maybe, paged, shape

_STATEMENT = each(TEXT, "number form customer note") | {
    "id": WHOLE,
    "month": MONTH,
    "issued_at": TIME,
    "total": DECIMAL,
}
_LINE = shape(
    each(WHOLE, "line item"),
    each(TEXT, "cause kind resource description note"),
    version=maybe(WHOLE),
    adjusts=maybe(shape(statement=WHOLE, line=WHOLE)),
    amount=DECIMAL,
    parts=many(shape(each(maybe(DECIMAL), "kwh rate before after"), start=TIME, amount=DECIMAL, detail=TEXT)),
)

statements = describe("statements", "Statements, credits and debits", paged(shape(_STATEMENT)))
statement = describe("statement", "One statement, with its lines", shape(_STATEMENT, lines=many(_LINE)))
