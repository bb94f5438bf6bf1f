"""This app's routes, as the OpenAPI document gives them."""

from ftc.rules.settlement.results import Kind
from portal.openapi import (
    ANY,
    DAY,
    DAYS,
    DECIMAL,
    FLAG,
    TEXT,
    TIME,
    WHOLE,
    ZIP,
    describe,
    each,
    many,
    maybe,
    one_of,
    paged,
    shape,
)

_CHARGE = (
    each(WHOLE, "id version")
    | each(TEXT, "kind customer subject title")
    | each(TIME, "start stop assessed_at")
    | each(maybe(TEXT), "provisional blocked review")
    | {"simulated": FLAG, "amount": DECIMAL}
)
_TAG = {"id": WHOLE} | each(TEXT, "tag_id resource") | each(TIME, "start stop")
_INTERVAL = shape(
    each(TIME, "start base_as_of fmm_as_of"),
    each(DECIMAL, "base_mw fmm_mw atf_mw"),
    each(many(TEXT), "base_set_by fmm_set_by atf_set_by"),
    tag_id=TEXT,
)
_RATE = shape(each(TEXT, "direction intertie"), each(DECIMAL, "predispatch_mwh failed_mwh percent"), period=DAY)
_HOUR = shape(
    each(DECIMAL, "planned_mwh atf_mwh metered_mwh deviation_mwh"),
    start=TIME,
    basis=TEXT,
    unjudged=maybe(TEXT),
    tiers=many(WHOLE),
)

charges = describe(
    "settlements",
    "Deviation, offset and intertie charges",
    paged(shape(_CHARGE), total=DECIMAL, updating=FLAG),
    DAYS | {"kind": one_of(Kind), "subject": TEXT},
)
charge = describe("settlement", "One of them, with its arithmetic", shape(_CHARGE, rows=many(ANY), tariff=many(ANY)))
supporting_data = describe("settlement_supporting_data", "Its ZIP", ZIP, {"version": WHOLE})
tags = describe("tags", "Tags", paged(shape(_TAG)), DAYS | {"text": TEXT, "changed": FLAG})
tag = describe("tag", "A day's Base, FMM and ATF values", shape(_TAG, day=DAY, intervals=many(_INTERVAL)), {"day": DAY})
rates = describe(
    "failure_rates", "Intertie failure rates", paged(_RATE), DAYS | {"by": one_of(["month", "day", "year"])}
)
hours = describe(
    "deviation",
    "A resource's hours on a Pacific day, flagged or not, and its early warnings now",
    shape(hours=many(_HOUR), warnings=many(TEXT)),
    {"resource": TEXT, "day": DAY},
    needs=["resource", "day"],
)
