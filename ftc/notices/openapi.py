"""This app's routes, as the OpenAPI document gives them."""

from ftc.notices.queries import KINDS
from portal.web.openapi import (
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

PENALTY = each(TEXT, "standard authority") | each(maybe(DAY), "alleged_date findings_date")
PENALTY |= each(maybe(DECIMAL), "proposed amount") | {"reported_date": DAY}
_SUBJECT = {"id": WHOLE, "kind": one_of(KINDS), "customer": TEXT}
_CLAIM = shape(
    each(TIME, "event_at window_at deadline_at notified_at"),
    charge=WHOLE,
    order_id=TEXT,
    timely=FLAG,
    best_efforts=maybe(FLAG),
)
_COST = shape(
    each(DAY, "start_date due_date"),
    basis=TEXT,
    notice_date=maybe(DAY),
    days_late=WHOLE,
    share=maybe(DECIMAL),
    penalty=maybe(shape(PENALTY)),
)
_NOTICE = shape(
    _SUBJECT,
    each(TEXT, "about status"),
    open=FLAG,
    amount=maybe(DECIMAL),
    claim=maybe(_CLAIM),
    cost=maybe(_COST),
    thread=many(shape(at=TIME, title=TEXT, text=TEXT, documents=many(shape(id=WHOLE, name=TEXT, sha256=TEXT)))),
)

notices = describe(
    "notices",
    "Force majeure claims, reliability penalties and alternative measures",
    paged(_NOTICE),
    {"kind": one_of(KINDS), "customer": TEXT, "open": FLAG},
)
deadlines = describe(
    "deadlines",
    "Their clocks that are running, soonest first",
    paged(shape(_SUBJECT, each(FLAG, "overdue for_staff"), what=TEXT, due_date=DAY)),
)
penalties = describe(
    "penalties",
    "Reliability penalties, with the ids of each customer's share, for staff",
    paged(shape(PENALTY, id=WHOLE, findings=TEXT, costs=many(WHOLE))),
)
document = describe("notice_document", "A file in a notice's thread", FILE)
