"""This app's routes, as the OpenAPI document gives them."""

from portal.web.openapi import (
    ANY,
    DAYS,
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
from windstate.advisor.history import DIFFERENCES, KINDS

_AREA = shape(
    each(FLAG, "stale simulated"),
    each(maybe(TIME), "time since"),
    each(maybe(DECIMAL), "total_mw balancing_mw percent inc_max_mw dec_max_mw"),
    state=maybe(WHOLE),
    state_name=maybe(TEXT),
    next_change=maybe(TIME),
    outlook=many(TEXT),
)
_INSTRUCTION = shape(
    each(maybe(TIME), "window_start next_start"),
    stay=one_of(["at_or_above", "at_or_below"]),
    mw=DECIMAL,
    start=TIME,
    next_mw=maybe(DECIMAL),
)
_ORDER = shape(
    each(DECIMAL, "interval_kwh estimate"),
    orders=many(TEXT),
    instructions=many(_INSTRUCTION),
    enforced_mw=maybe(DECIMAL),
    touch_owed=FLAG,
    exemption_lost_at=maybe(TIME),
    replacements=many(shape(code=TEXT, mw=DECIMAL, terminate_before=TIME)),
    charge_id=maybe(WHOLE),
)
_PLANT = shape(
    each(TEXT, "resource customer link"),
    each(FLAG, "simulated stale"),
    each(maybe(TEXT), "group level1_ack level2_ack"),
    each(maybe(TIME), "generation_time inc_frozen_at level1_ack_time level2_ack_time"),
    each(maybe(DECIMAL), "generation_mw schedule_mw inc_allocation_mw dec_allocation_mw inc_target_mw dec_target_mw"),
    each(maybe(DECIMAL), "group_inc_target_mw group_dec_target_mw dec_share_mw penalties_so_far"),
    target_unknown_from=maybe(TIME),
    missing=many(TEXT),
    time=TIME,
    expected_cuts_mw=ANY | {"additionalProperties": DECIMAL},
    echo_mismatches=many(TEXT),
    order=maybe(_ORDER),
    points_sent=ANY,
)
_EVENT = shape(
    each(TEXT, "state_name reason"),
    each(FLAG, "announced simulated"),
    time=TIME,
    state=WHOLE,
    computed_state=maybe(WHOLE),
)

area = describe("area", "The wind state and the reserves. If stale, they are only the last known", _AREA)
plants = describe("plants", "Each wind plant's targets and ACKs", paged(_PLANT))
plant = describe("plant", "One resource, with any order that it must follow", _PLANT)
events = describe(
    "events", "Changes of the wind state, newest first", paged(_EVENT), DAYS | {"kind": one_of([*KINDS, DIFFERENCES])}
)
replay = describe(
    "replay",
    "The area and each wind plant as they stood at a past instant, with that hour's events",
    shape(at=TIME, area=_AREA, plants=many(_PLANT), events=many(_EVENT)),
    {"at": TIME, "simulated": FLAG},
    needs=["at"],
)
reserves = describe(
    "reserves",
    "The samples of reserves in the clock hour of an instant",
    paged(
        shape(each(DECIMAL, "balancing_mw inc_max_mw dec_max_mw"), time=TIME, total_mw=maybe(DECIMAL)), simulated=FLAG
    ),
    {"at": TIME, "simulated": FLAG},
    needs=["at"],
)
