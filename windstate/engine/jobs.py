"""Pass changed records to the engine."""

from datetime import datetime
from typing import Any

from portal.accounts import installation
from portal.config import turns
from portal.core import clock
from portal.jobs import queue
from portal.jobs.models import Job
from portal.live import pulse
from portal.notify.callouts import operations as callouts
from portal.ops import feeds
from portal.records.changes import Changes, records_changed
from portal.records.models import Resource
from portal.records.transfers import resource_transferred
from windstate.engine import alerts, effects, operations, order_alerts, replay, watch
from windstate.engine.models import Area, FrozenTarget

REPLAY, REVIEW = "wind.replay", "wind.review"
TELEMETRY = {"reserves", "meter", "acks", "targets", "signals"}
AREA_TABLES = {"reserves", "signals"}
TARGET_TABLES = {"resources", "tags", "terminations", "orders", "allocations", "supplemental"}


def connect() -> None:
    records_changed.connect(_on_change)
    resource_transferred.connect(_on_transfer)
    queue.register(REPLAY, _replay)
    queue.register(REVIEW, lambda job, now: operations.review(now), queue=queue.LIVE)
    queue.on_sweep(operations.tick, queue.LIVE)
    queue.on_sweep(watch.sweep, queue.LIVE)
    callouts.on_sweep(alerts.end_past_orders)
    feeds.watched_elsewhere("reserves", watch.fault)


def _on_change(changes: Changes, **kwargs: Any) -> None:
    now, history = changes.at, changes.samples
    if history and changes.from_feed:
        # This is not left to a job, so that an order never waits behind other work while its response time runs.
        with turns.live():
            history = operations.advance(changes.simulated, history, now)
        if history:
            changes.notices.append(f"{len(history):,} of the samples came too late to move the live wind state")
    if changes.issue_orders and not effects.gives_orders():
        changes.notices.append("no order was made from the reserves: in an own copy, only signals give a Limit's order")
    settings = {"simulated": changes.simulated, "issue_orders": changes.issue_orders}
    queue.add(REPLAY, {str(span[0]): settings | {"span": span} for span in replay.days(history)}, now)
    alerts.orders_added(order_alerts.needing_action(changes), now)
    tables = {table for table, tally in changes.tallies.items() if tally.added or tally.corrected}
    tables |= {each.table for each in changes.touched if each.table == "orders"}  # implied orders are not tallied
    if changes.from_feed and installation.is_own():
        alerts.states_sent(changes.new_states, now)
    if changes.source != effects.SOURCE and effects.gives_orders():
        _ask_for_review(tables, now)
    if not tables or tables - TELEMETRY:  # an order is news to all who see its plant, on whatever page
        pulse.beat()
    else:
        pulse.beat(*map(pulse.topic, changes.resource_ids), *([pulse.AREA] if tables & AREA_TABLES else []))


def _on_transfer(seller: Resource, buyer: Resource, **kwargs: Any) -> None:
    FrozenTarget.objects.filter(resource=seller, event__at__gte=buyer.tenure.span[0]).update(resource=buyer)


def _ask_for_review(tables: set[str], now: datetime) -> None:
    live = Area.objects.filter(saved__isnull=False)
    if tables & TARGET_TABLES:
        # Asked for in any state, because a Limit that begins before this commits is given from the old records.
        if live.exists():
            queue.add(REVIEW, {"": {}}, now)
        return
    if "meter" not in tables or not any(each.tracker(now).state.is_limit for each in live):
        return
    # Readings move only a group's shares, and FTC judges whole minutes, so once a minute is enough.
    due_at = clock.instant(clock.down(now) + 1)
    if not Job.objects.filter(kind=REVIEW, due_at=due_at).exists():
        queue.add(REVIEW, {"": {}}, now, due_at)


def _replay(job: Job, now: datetime) -> None:
    start, stop = map(clock.instant, job.payload["span"])
    replay.replay(job.payload["simulated"], start, stop, now, issue_orders=job.payload["issue_orders"])
