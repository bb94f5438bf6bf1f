"""What happened around a charge, in order: its orders and tag requests as billed, the plant's ACKs, and corrections."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

from django.db.models import Count

from ftc.charges import presentation, queries
from ftc.charges.differences import span_text
from ftc.charges.models import Charge
from ftc.rules import episodes, explain
from ftc.rules.assessment import Assessment, Inputs
from portal.accounts import gate
from portal.core import clock, tags, units
from portal.core.minute_range import MinuteRange
from portal.records import reports
from portal.records.models import Resource

MOST_OF_EACH, MOST_STEPS, MOST_CORRECTIONS = 100, 6, 2
_POINTS = {
    "level1": "Level 1 ACK",
    "level2": "Level 2 ACK",
    "limit": "Limit ACK",
    "inc_echo_kw": "INC echo",
    "dec_echo_kw": "DEC echo",
    "warning_status": "Warning status",
    "level1_status": "Level 1 status",
    "level2_status": "Level 2 status",
}


@dataclass(frozen=True, slots=True)
class Entry:
    at: datetime
    kind: str
    text: str


@dataclass(frozen=True, slots=True)
class Timeline:
    entries: list[Entry]
    cut: list[str]  # the kinds of which only the first are listed


def entries(
    viewer: gate.Viewer, charge: Charge, assessment: Assessment, inputs: Inputs, shown: MinuteRange
) -> Timeline:
    around = episodes.context(shown)
    sources = (
        _orders(assessment, around),
        _tags(inputs, around),
        _acks(viewer, charge, around),
        _corrections(viewer, charge, assessment),
    )
    found = [list(islice(source, MOST_OF_EACH + 1)) for source in sources]
    listed = sorted((entry for some in found for entry in some[:MOST_OF_EACH]), key=lambda entry: entry.at)
    return Timeline(listed, [some[0].kind for some in found if len(some) > MOST_OF_EACH])


def _steps(given: Iterable[tuple[int, datetime, datetime | None]]) -> str:
    steps: list[tuple[int, datetime, datetime | None]] = []
    for kw, start, stop in given:
        continues = bool(steps) and (steps[-1][0], steps[-1][2]) == (kw, start)
        steps.append((kw, steps.pop()[1] if continues else start, stop))
    text = "; ".join(f"{units.mw_text(kw)} {span_text(start, stop)}" for kw, start, stop in steps[:MOST_STEPS])
    return f"{text}; and {len(steps) - MOST_STEPS} more steps" if len(steps) > MOST_STEPS else text


def _orders(assessment: Assessment, around: MinuteRange) -> Iterator[Entry]:
    for order, opens in zip(assessment.orders, assessment.windows, strict=True):
        if not around.overlaps(order.start, order.stop):
            continue
        name, steps = explain.named(order), _steps([(step.kw, step.start, step.stop) for step in order.steps])
        yield Entry(order.issued_at, "Order", f"Issued by {explain.CHANNELS[order.channel]}: {name}, {steps}.")
        if order.approved_at:
            yield Entry(order.approved_at, "Order", f"{order.order_id} was approved.")
        yield Entry(
            clock.instant(opens), "Order", f"The FTC Window of {order.order_id} opened. {explain.window(order, opens)}"
        )
        if not order.is_open:
            yield Entry(order.stop, "Order", f"{order.order_id} ended.")


def _tags(inputs: Inputs, around: MinuteRange) -> Iterator[Entry]:
    for tag in inputs.tags:
        requests, name = defaultdict(list), f"Tag {tags.code(tag.tag_id)}"
        for step in tag.steps:
            if around.overlaps(step.start, step.stop):
                requests[step.submitted_at, step.status, step.reason].append((step.kw, step.start, step.stop))
        for (submitted_at, status, reason), steps in requests.items():
            notes = f" Reason: {reason}" if reason else ""
            notes += "" if submitted_at else " It has no time of submission."
            yield Entry(submitted_at or steps[0][1], "Tag request", f"{name}, {status}: {_steps(steps)}.{notes}")
        if requests and (ended := tag.termination):
            yield Entry(ended.submitted_at, "Tag request", f"{name} was terminated from {clock.wall(ended.start)}.")


def _acks(viewer: gate.Viewer, charge: Charge, around: MinuteRange) -> Iterator[Entry]:
    """List only the acknowledgements that changed, because a link repeats its points every few seconds."""
    visible = gate.visible(viewer, Resource).filter(pk=charge.resource_id).values_list("pk", flat=True)
    known: dict[str, bool | int] = {}
    for ack in reports.between("acks", list(visible), clock.instant(around.start), clock.instant(around.stop)):
        now = {name: value for name in _POINTS if (value := getattr(ack, name)) is not None}
        if changed := [f"{_POINTS[name]} {_point(value)}" for name, value in now.items() if known.get(name) != value]:
            yield Entry(ack.at, "ACK", f"{', '.join(changed)}.")
        known |= now


def _point(value: bool | int) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else units.mw_text(value)


def _corrections(viewer: gate.Viewer, charge: Charge, assessment: Assessment) -> Iterator[Entry]:
    """Yield one entry for each import that made corrections."""
    corrections = queries.corrections(viewer, charge, assessment)
    for origin, count in corrections.order_by("origin").values_list("origin").annotate(Count("pk"))[: MOST_OF_EACH + 1]:
        rows = list(corrections.filter(origin=origin)[:MOST_CORRECTIONS])
        told = [
            f"{what} was {before}, and became {after}." for what, before, after in map(presentation.correction, rows)
        ]
        more = f" There are {count - len(rows):,} more." if count > len(rows) else ""
        yield Entry(rows[0].origin.loaded_at, "Correction", " ".join(told) + more)
