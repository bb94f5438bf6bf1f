"""The curtailments that a tag's profile and approval history show, as orders (B.1.c)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from portal.core import clock
from portal.core.facts import Approval, Channel, Order, OrderKind, OrderStep, ProfileRow

ASSUMED_LEAD = timedelta(minutes=10)


@dataclass(frozen=True, slots=True, order=True)
class Request:
    """An approved request to curtail a tag."""

    created_at: datetime
    approved_at: datetime
    is_assumed: bool = False


def requests(history: Iterable[Approval]) -> list[Request]:
    """Return the approved curtailment requests in one tag's history, in the order in which they were created."""
    by_id = defaultdict(list)
    for row in history:
        by_id[row.request_id].append(row)
    return sorted(
        Request(min(row.at for row in rows), approved_at)
        for rows in by_id.values()
        if any("curtail" in row.request.casefold() for row in rows) and (approved_at := _approved_at(rows))
    )


def _approved_at(rows: Sequence[Approval]) -> datetime | None:
    """Return when a request was approved. One party's `deny` may be changed, so only `approved` overrules it."""
    latest = {row.action.casefold(): row.at for row in sorted(rows, key=lambda row: row.at)}
    if latest.keys() & {"denied", "withdrawn", "expired"}:
        return None
    return latest.get("approved") or (None if latest.keys() & {"deny", "withdraw"} else latest.get("approve"))


def curtailments(profile: Iterable[ProfileRow], history: Iterable[Approval]) -> list[Order]:
    """Return one order for each request that cut one tag's profile.

    An order goes on through the adjoining rows of later requests, at its last level or theirs, whichever is higher. So
    a deeper cut gets its own response time while the earlier one still binds (a ruling).

    >>> at = clock.instant
    >>> profile = [ProfileRow("T", "Plant", at(12), at(27), 65, 53), ProfileRow("T", "Plant", at(27), at(60), 65, 37)]
    >>> history = [Approval("T", str(minute), "Curtailment", "APPROVED", at(minute)) for minute in (12, 27)]
    >>> [[step.kw for step in order.steps] for order in curtailments(profile, history)]
    [[53, 53], [37]]
    """
    first: dict[Request, ProfileRow] = {}
    steps: dict[Request, list[OrderStep]] = defaultdict(list)
    running: dict[Request, int] = {}  # the last own level of each order that reached the end of the previous row
    cut = sorted((row for row in profile if row.is_curtailed), key=lambda row: row.start)
    for row, owner in _owned(cut, requests(history)):
        running = {each: kw for each, kw in running.items() if each < owner and steps[each][-1].stop == row.start}
        running[owner] = row.kw
        first.setdefault(owner, row)
        for request, kw in running.items():
            steps[request].append(OrderStep(row.start, row.stop, max(kw, row.kw)))
    return [_order(request, row, steps[request]) for request, row in first.items()]


def _owned(cut: Sequence[ProfileRow], approved: Sequence[Request]) -> Iterator[tuple[ProfileRow, Request]]:
    """Yield each curtailed row with the request that it belongs to (a ruling)."""
    assumed, assumed_until = None, None
    for row in cut:
        if approved:
            minute_end = clock.instant(clock.down(row.start) + 1)
            yield row, max((each for each in approved if each.created_at < minute_end), default=approved[0])
        elif row.approved_at:
            yield row, Request(row.approved_at, row.approved_at)
        else:
            if not assumed or row.start != assumed_until:
                assumed = Request(row.start - ASSUMED_LEAD, row.start - ASSUMED_LEAD, is_assumed=True)
            assumed_until = row.stop
            yield row, assumed


def is_from_profile(order: Order) -> bool:
    """Return whether a profile gave the order. Its id says so, even in a download that lists it among the orders."""
    return order.order_id == _order_id(order.tag_id, order.start)


def _order_id(tag_id: str, start: datetime) -> str:
    """Name an order without its request, so that it keeps its identity when its history arrives."""
    return f"{tag_id[-100:]}-{start:%Y%m%dT%H%M%S}Z"


def _order(request: Request, first: ProfileRow, steps: Sequence[OrderStep]) -> Order:
    return Order(
        order_id=_order_id(first.tag_id, first.start),
        resource=first.resource,
        kind=OrderKind.CURTAILMENT,
        channel=Channel.ETAG,
        issued_at=request.created_at,
        steps=tuple(steps),
        cause=first.cause,
        approved_at=request.approved_at,
        tag_id=first.tag_id,
        approval_assumed=request.is_assumed,
    )
