"""This app's routes, as the OpenAPI document gives them."""

from ftc.charges.filters import SORTS, STATUSES
from ftc.charges.uploads import ReadingsForm
from portal.files.advice import SETTINGS
from portal.web.openapi import (
    BYTES,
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
_WORKINGS = {
    "summary": TEXT,
    "windows": many(shape(_ROW, order_id=TEXT)),
    "intervals": many(_INTERVAL),
    "minutes": many(_MINUTE),
}
TARIFF = many(shape(each(TEXT, "parameter value source"), start=TIME))
_DETAIL = shape(
    CHARGE,
    _WORKINGS,
    each(FLAG, "updating is_current"),
    merged_into=maybe(WHOLE),
    billed=maybe(DECIMAL),
    own_meter=maybe(shape(each(WHOLE, "minutes of"), charge=DECIMAL)),
    tariff=TARIFF,
    worth=shape(each(DECIMAL, "higher_of touch_line allowance")),
    rulings=many(shape(each(TEXT, "key section text"))),
    waivers=many(shape(start=TIME, stop=TIME, share=DECIMAL, reason=TEXT)),
)
_SIDE = shape(value=TEXT, loaded_at=TIME, source=maybe(TEXT))
_TRIED = shape(
    each(WHOLE, "id version"), each(DECIMAL, "before after difference"), each(many(TEXT), "tried notices"), _WORKINGS
)
_CHANGES = {
    **each(TEXT, "order replaces"),
    **each(TIME, "given tag_start tag_stop tag_submitted start stop"),
    **each(DECIMAL, "tag_mw mw"),
    "own": FLAG,
}
_OPTIONS = {name: one_of(SETTINGS[name].choices) if SETTINGS[name].choices else TEXT for name in ReadingsForm.OPTIONS}

charge = describe("charge", "One FTC charge, with each minute's reason", _DETAIL)
version = describe("charge_version", "The same, as one version had it", _DETAIL)
versions = describe("charge_versions", "Its versions, newest first", paged(shape(CHARGE, prompted_by=many(TEXT))))
corrections = describe(
    "charge_corrections",
    "Corrections to its inputs, newest first. Only staff see their sources",
    paged(shape(each(TEXT, "table what"), each(maybe(TIME), "start stop"), each(_SIDE, "before after"))),
)
what_if = describe("what_if", "The charge with another approval, tag or reading. Nothing is stored", _TRIED, _CHANGES)
what_if_file = describe(
    "what_if_file",
    "The same, with a file of readings in place of BPA's",
    _TRIED,
    _CHANGES | _OPTIONS,
    body={"text/csv": TEXT, "application/octet-stream": BYTES},
)
bills = describe(
    "bills",
    "A month's intervals, billed against recomputed",
    paged(_BILL, each(DECIMAL, "billed_total difference"), differences=WHOLE, month=maybe(MONTH), updating=FLAG),
    OWNED | {"month": MONTH, "differences": FLAG},
)
