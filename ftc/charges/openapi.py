"""This app's routes, as the OpenAPI document gives them."""

from ftc.charges.filters import SORTS, STATUSES
from portal.openapi import (
    ANY,
    DAYS,
    DECIMAL,
    FLAG,
    MONTH,
    OWNED,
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

CHARGE = (
    each(WHOLE, "id missing_minutes version")
    | each(TEXT, "resource customer outcome")
    | each(TIME, "start stop assessed_at")
    | each(DECIMAL, "charge assessed waived billed_kwh")
    | each(FLAG, "simulated provisional open review")
)
_ROW = {"resource": TEXT, "start": TIME, "reason": TEXT}
_INTERVAL = shape(
    _ROW,
    each(DECIMAL, "kwh billed_kwh rate charge assessed waived"),
    minutes=many(WHOLE),
    missing_minutes=WHOLE,
    provisional=FLAG,
)
_MINUTE = shape(
    _ROW,
    each(maybe(DECIMAL), "reading_mw level_mw floor_mw"),
    each(DECIMAL, "excess_kwh deficit_kwh"),
    each(FLAG, "missing touch"),
    each(TEXT, "rule section"),
    order_id=maybe(TEXT),
)
_BILL = shape(
    _ROW,
    each(DECIMAL, "billed recomputed_kwh recomputed difference"),
    invoice=maybe(TEXT),
    billed_kwh=maybe(DECIMAL),
    differs=FLAG,
)

charges = describe(
    "charges",
    "FTC charges, with the total of all pages",
    paged(shape(CHARGE), total=DECIMAL, updating=FLAG),
    OWNED | DAYS | {"status": one_of(STATUSES), "sort": one_of(SORTS)},
)
charge = describe(
    "charge",
    "One FTC charge, with each minute's reason",
    shape(
        CHARGE,
        merged_into=maybe(WHOLE),
        updating=FLAG,
        worth=ANY | {"additionalProperties": DECIMAL},
        rulings=many(ANY),
        waivers=many(shape(start=TIME, stop=TIME, share=DECIMAL, reason=TEXT)),
        windows=many(shape(_ROW, order_id=TEXT)),
        intervals=many(_INTERVAL),
        minutes=many(_MINUTE),
    ),
)
bills = describe(
    "bills",
    "A month's intervals, billed against recomputed",
    paged(_BILL, each(DECIMAL, "billed_total difference"), differences=WHOLE, month=maybe(MONTH), updating=FLAG),
    OWNED | {"month": MONTH, "differences": FLAG},
)
