"""This app's routes, as the OpenAPI document gives them."""

from ftc.disputes.models import State
from portal.openapi import (
    DAY,
    DECIMAL,
    FLAG,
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

_DISPUTE = each(WHOLE, "id item") | each(TEXT, "number customer kind ground state")
_DISPUTE |= {"amount": DECIMAL, "filed_at": TIME, "outcome": maybe(TEXT), "due_date": maybe(DAY)}
_EVENT = shape(
    at=TIME, by=maybe(TEXT), step=TEXT, internal=FLAG, text=TEXT, attachments=many(shape(name=TEXT, sha256=TEXT))
)

disputes = describe(
    "disputes", "Disputes", paged(shape(_DISPUTE)), {"state": one_of([*State.values, "overdue", "all"])}
)
dispute = describe(
    "dispute",
    "One dispute, with its thread",
    shape(_DISPUTE, parts=many(shape(key=TEXT, billed=DECIMAL)), thread=many(_EVENT)),
)
