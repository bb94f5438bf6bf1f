"""This app's routes, as the OpenAPI document gives them."""

from portal.billing.disputes.models import State
from portal.web.openapi import (
    BYTES,
    DAY,
    DECIMAL,
    FILE,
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
    each(TEXT, "step text"),
    at=TIME,
    by=maybe(TEXT),
    internal=FLAG,
    attachments=many(shape(id=WHOLE, name=TEXT, sha256=TEXT)),
    decision=maybe(shape(id=WHOLE, outcome=TEXT, finding=TEXT, statement=maybe(WHOLE), relief=DECIMAL)),
)

disputes = describe(
    "disputes",
    "Disputes. Only staff can ask for those that await approval, or for an owner's",
    paged(shape(_DISPUTE)),
    {"state": one_of([*State.values, "overdue", "approval", "all"]), "item": WHOLE} | each(TEXT, "customer kind owner"),
)
dispute = describe(
    "dispute",
    "One dispute, with its thread",
    shape(
        _DISPUTE,
        each(WHOLE, "statement line"),
        each(maybe(TEXT), "owner unsettled"),
        ground_text=TEXT,
        file_by=maybe(TIME),
        late=FLAG,
        parts=many(shape(each(TEXT, "key label"), each(DECIMAL, "billed stands corrected"))),
        thread=many(_EVENT),
    ),
)
attachment = describe("dispute_attachment", "A file in its thread", FILE)
letter = describe("dispute_letter", "A decision's letter", {(200, "application/pdf"): BYTES})
