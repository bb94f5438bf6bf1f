"""The API's retired helpers and shapes."""

from datetime import datetime

from portal.billing.statements import rows, serializers
from portal.billing.statements.models import Line
from portal.compat.openapi import ANY, DAY, DECIMAL, FLAG, TEXT, TIME, WHOLE, each, many, maybe, one_of, shape
from portal.core import clock
from portal.intake.models import State
from portal.web.serializers import Extended, Json

ENTRY = {"id": WHOLE} | each(TEXT, "who action subject link why") | each(ANY, "before after")
RESOURCE = shape(
    each(TEXT, "resource customer kind"),
    each(maybe(TEXT), "link group"),
    each(maybe(DECIMAL), "capacity_mw inc_allocation_mw dec_allocation_mw"),
    simulated=FLAG,
    held_from=maybe(TIME),
    held_until=maybe(TIME),
)
ORDER = shape(
    each(TEXT, "order_id resource kind channel cause tag_id issuer"),
    issued_at=TIME,
    approved_at=maybe(TIME),
    steps=many(shape(start=TIME, stop=maybe(TIME), mw=DECIMAL)),
)
CHARGE = (
    each(WHOLE, "id missing_minutes version")
    | each(TEXT, "resource customer outcome")
    | each(TIME, "start stop assessed_at")
    | each(DECIMAL, "charge assessed waived billed_kwh")
    | each(FLAG, "simulated provisional open review")
)
TARIFF = many(shape(each(TEXT, "parameter value source"), start=TIME))
PLAIN = each(WHOLE, "id size") | each(TEXT, "name sha256 reason")
PLAIN |= {"state": one_of(State.values), "problems": many(TEXT)}
PENALTY = each(TEXT, "standard authority") | each(maybe(DAY), "alleged_date findings_date")
PENALTY |= each(maybe(DECIMAL), "proposed amount") | {"reported_date": DAY}


def time(at: datetime | None) -> str | None:
    return clock.iso(at) if at else None


def issued(line: Line) -> Json:
    return dict(serializers.IssuedLineSerializer(line).data)


def with_parts(section: rows.Section) -> Json:
    serializer = serializers.StatementLineSerializer if section.line.pk else serializers.DraftLineSerializer
    return dict(serializer(Extended(section.line, rows=section.rows)).data)
