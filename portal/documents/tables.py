"""Facts as the tables of the folder format, which read back as the same facts."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from portal.core import units
from portal.core.facts import Dataset, Penalty
from portal.core.series import Series
from portal.documents.cells import Cell, instants, listed
from portal.files.schema import SCHEMAS

Rows = Iterator[Sequence[Cell]]


def written(facts: Dataset, name: str) -> tuple[Sequence[str], Rows]:
    """One table's header and rows."""
    header, rows = SCHEMAS[name].columns, _ROWS[name](facts)
    if name == "allocations" and all(each.group is None for each in facts.allocations):
        return header[:-1], (row[:-1] for row in rows)  # a blank group would take each plant out of its own
    return header, rows


def _mw(kw: int | None) -> Decimal | None:
    return None if kw is None else units.mw(kw)


def _spans(series: Series) -> Iterator[tuple[datetime, int, int]]:
    """Each one's start, value and seconds."""
    return zip(instants(series.start), listed(series.value), listed(series.stop - series.start), strict=True)


_ROWS: dict[str, Callable[[Dataset], Rows]] = {
    "resources": lambda facts: (
        (
            r.name,
            r.customer,
            r.kind,
            _mw(r.capacity_kw),
            r.link,
            _mw(r.inc_allocation_kw),
            _mw(r.dec_allocation_kw),
            r.group,
        )
        for r in facts.resources.values()
    ),
    "tags": lambda facts: (
        (t.tag_id, t.resource, s.start, s.stop, _mw(s.kw), s.reason, s.submitted_at, s.status, s.decided_at)
        for t in facts.tags.values()
        for s in t.steps
    ),
    "terminations": lambda facts: (
        (tag_id, each.submitted_at, each.start)
        for tag_id, each in ({t.tag_id: t.termination for t in facts.tags.values()} | facts.terminations).items()
        if each
    ),
    "orders": lambda facts: (
        (
            *(o.order_id, o.resource, o.kind, o.channel, o.issued_at, s.start, s.stop, _mw(s.kw)),
            *(o.cause, o.approved_at, o.tag_id, o.issuer),
        )
        for o in facts.orders
        for s in o.steps
    ),
    "meter": lambda facts: (
        (name, start, units.mw(kw), seconds, source)
        for (name, source), series in facts.meter.items()
        for start, kw, seconds in _spans(series)
    ),
    "targets": lambda facts: (
        (name, start, units.mw(kw), seconds)
        for name, series in facts.targets.items()
        for start, kw, seconds in _spans(series)
    ),
    "prices": lambda facts: (
        (name, start, units.price(millionths), seconds)
        for name, series in sorted(facts.prices.items())
        for start, millionths, seconds in _spans(series)
    ),
    "tariff": lambda facts: ((each.parameter, each.start, each.value, each.source) for each in facts.tariff),
    "waivers": lambda facts: (
        (each.resource, each.start, each.stop, each.reason, each.share, penalty)
        for penalty, waivers in ((Penalty.FTC, facts.waivers), (Penalty.DEVIATION, facts.deviation_waivers))
        for each in waivers
    ),
    "bills": lambda facts: ((b.resource, b.start, b.kwh, b.charge, b.invoice, b.invoice_date) for b in facts.bills),
    "offsets": lambda facts: ((each.start, each.stop, Decimal(each.cents).scaleb(-2)) for each in facts.offsets),
    "demand": lambda facts: ((each.customer, each.start, Decimal(each.wh).scaleb(-6)) for each in facts.demand),
    "transactions": lambda facts: (
        (
            *(t.transaction_id, t.participant, t.intertie, t.direction, t.start, t.stop),
            *(_mw(t.predispatch_kw), _mw(t.realtime_kw), t.reason, t.miso_realtime),
        )
        for t in facts.transactions
    ),
    "conditions": lambda facts: ((each.condition, each.start, each.stop) for each in facts.conditions),
    "reserves": lambda facts: (
        (s.at, _mw(s.balancing_kw), _mw(s.inc_max_kw), _mw(s.dec_max_kw), _mw(s.total_kw), s.state)
        for s in facts.reserves
    ),
    "allocations": lambda facts: (
        (a.resource, a.start, _mw(a.inc_kw), _mw(a.dec_kw), a.group) for a in facts.allocations
    ),
    "supplemental": lambda facts: (
        (s.start, s.stop, s.direction, _mw(s.kw), s.resource, s.group) for s in facts.supplemental
    ),
}
