"""This app's routes, as the OpenAPI document gives them."""

from ftc.charges.openapi import TARIFF
from ftc.settlement.results import SettlementKind
from portal.web.openapi import (
    DAY,
    DAYS,
    DECIMAL,
    FLAG,
    MONTH,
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
_WORKED = {"start": TIME, "reason": TEXT, "workings": many(TEXT)}
_ROWS = [
    shape(
        _WORKED,
        each(TEXT, "resource basis"),
        each(DECIMAL, "planned_mwh atf_mwh metered_mwh deviation_mwh rate charge forfeited waived"),
        each(FLAG, "provisional flagged_under_both"),
        tiers=many(WHOLE),
        lmp=maybe(DECIMAL),
    ),
    shape(_WORKED, each(DECIMAL, "offset demand_mwh total_demand_mwh amount"), customer=TEXT, stop=TIME),
    shape(
        _WORKED,
        each(TEXT, "transaction_id participant intertie direction"),
        each(DECIMAL, "failed_mwh charge"),
        each(FLAG, "review provisional"),
    ),
]
_DETAIL = shape(
    _CHARGE,
    is_current=FLAG,
    rows=many({"anyOf": _ROWS}),
    tariff=TARIFF,
    findings=many(shape(at=TIME, waived=FLAG, reason=TEXT)),
    unreviewed=many(TIME),
)
_STEP = shape(
    each(TIME, "start stop"), each(maybe(TIME), "submitted_at decided_at"), each(TEXT, "status reason"), mw=DECIMAL
)
_DAY_OF_A_TAG = shape(
    _TAG,
    day=DAY,
    intervals=many(_INTERVAL),
    steps=many(_STEP),
    curtailments=many(TEXT),
    termination=maybe(shape(each(TIME, "submitted_at start"))),
)
_SUMS = each(WHOLE, "hours doubtful_hours") | each(DECIMAL, "charge forfeited doubtful")
_OF_A_RESOURCE = {"resource": TEXT, "month": MONTH}
_OWNER = {"customer": TEXT, "tenure": WHOLE}

charges = describe(
    "settlements",
    "Deviation, offset and intertie charges",
    paged(shape(_CHARGE), total=DECIMAL, updating=FLAG),
    DAYS | {"kind": one_of(SettlementKind), "subject": TEXT, "customer": TEXT},
)
charge = describe("settlement", "One of them, with its arithmetic", _DETAIL)
version = describe("settlement_version", "The same, as one version had it", _DETAIL)
versions = describe("settlement_versions", "Its versions, newest first", paged(shape(_CHARGE, prompted_by=many(TEXT))))
supporting_data = describe("settlement_supporting_data", "Its ZIP", ZIP, {"version": WHOLE})
tags = describe("tags", "Tags", paged(shape(_TAG)), DAYS | {"text": TEXT, "changed": FLAG})
tag = describe("tag", "A day's Base, FMM and ATF values", _DAY_OF_A_TAG, {"day": DAY})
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
deviation_month = describe(
    "deviation_month",
    "Each resource's flagged hours and dollars in a month, for each owner's tenure, and its early warnings now",
    paged(shape(_SUMS, _OWNER, resource=TEXT, warnings=many(TEXT)), total=shape(_SUMS), updating=FLAG),
    {"month": MONTH},
    needs=["month"],
)
runs = describe(
    "deviation_runs",
    "A resource's flagged runs in a month. An hour may be in several tiers' runs",
    paged(shape(_SUMS, _OWNER, each(TIME, "start stop"), tier=WHOLE, positive=FLAG)),
    _OF_A_RESOURCE | {"tenure": WHOLE},
    needs=_OF_A_RESOURCE,
)
patterns = describe(
    "deviation_patterns",
    "The tests of a resource's month for bias by time of day, for staff",
    paged(
        shape(
            _OWNER,
            each(WHOLE, "hours days independent_days"),
            each(DECIMAL, "mean_mw correlation chance"),
            name=TEXT,
            t=maybe(DECIMAL),
            is_finding=FLAG,
        )
    ),
    _OF_A_RESOURCE | {"tenure": WHOLE},
    needs=_OF_A_RESOURCE,
)
offsets = describe(
    "offsets",
    "A month's congestion offsets, with the shares that you may see, in total and by day",
    paged(
        shape(
            each(TIME, "start stop"),
            amount=DECIMAL,
            simulated=FLAG,
            shares=many(shape(id=WHOLE, customer=TEXT, amount=DECIMAL)),
        ),
        total=DECIMAL,
        days=many(shape(day=DAY, amount=DECIMAL)),
        updating=FLAG,
    ),
    {"month": MONTH},
    needs=["month"],
)
transactions = describe(
    "transactions",
    "The steps of intertie transactions, by IESO's days",
    paged(
        shape(
            each(TEXT, "transaction_id participant intertie direction"),
            each(TIME, "start stop"),
            each(DECIMAL, "predispatch_mw realtime_mw"),
            reason=maybe(TEXT),
            miso_realtime=FLAG,
        )
    ),
    DAYS,
)
