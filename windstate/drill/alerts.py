"""The alerts that stand at an instant of a drill. The real watch's rules choose them."""

import zlib
from collections.abc import Iterator
from copy import copy

from portal.core import facts, signals
from portal.core.tightening import asks_more
from portal.notify.callouts.models import Alert, Cause
from windstate.advisor import plants, watching
from windstate.advisor.plants import PlantView
from windstate.drill import queries
from windstate.drill.sources import Played
from windstate.engine import alerts
from windstate.engine.order_alerts import DEEP_DROP_PERCENT, QUIET
from windstate.rules import limits


def standing(source: Played) -> list[Alert]:
    """Return them unsaved, and marked as the drill's."""
    drill, found = source.drill, []
    raised = list(Alert.objects.filter(queries.of_drill(drill), ended_at=None))
    for alert in raised:  # the rules see them as real ones, on the drill's clock
        alert.key, alert.raised_at = alert.key.removeprefix(drill.prefix), alert.raised_at + drill.offset
    rows, areas = list(source.cast().select_related("customer")), dict.fromkeys([False, True], source.area)
    for view in plants.of_rows(rows, set(), areas, source.tariff, source=source):
        orders = list(_orders(view))
        known = {each.key: each for each in (*orders, *raised) if each.resource_id == view.row.pk}
        found += [*orders, *watching.causes(view, list(known.values()))]
    return [_marked(alert, source) for alert in found]


def _marked(alert: Alert, source: Played) -> Alert:
    marked = copy(alert)
    marked.pk, marked.key, marked.until = None, source.drill.prefix + alert.key, source.drill.due_to_end_at
    marked.is_drill, marked.seen_at, marked.seen_by, marked.customer = True, None, None, source.drill.customer
    return marked


def _orders(view: PlantView) -> Iterator[Alert]:
    """Yield an alert for each order that is not over, and that asked for more when it was given."""
    now, given = view.area.now, sorted(view.plant.orders, key=lambda order: order.given_at)
    told: list[facts.Order] = []
    for count, order in enumerate(given):
        at = order.given_at
        moves_often = order.order_id.startswith(signals.PREFIX) or (limits.is_ours(order) and view.group)
        lately = [each for each in told if moves_often and at - each.given_at < QUIET]
        if asks_more(order, given[:count], at) and asks_more(order, lately, at, DEEP_DROP_PERCENT):
            told.append(order)
            if order.stop > now:
                key = f"order {view.row.pk} {zlib.crc32(order.order_id.encode())}"  # an id can be longer than a key
                yield alerts.about(view.row, Cause.ORDER, key, alerts.fact_text(order, now), raised_at=now)
    if view.has_no_target:
        text = f"{view.row.name}: {alerts.NO_TARGET}"
        yield alerts.about(view.row, Cause.ORDER, f"no target {view.row.pk}", text, raised_at=now)
