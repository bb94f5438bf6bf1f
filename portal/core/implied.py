"""A folder's orders: those that it lists, and those that its profiles and signals imply."""

from collections import defaultdict

from portal.core import profiles, signals
from portal.core.facts import Dataset, Order


def orders(dataset: Dataset, resource: str) -> list[Order]:
    """Return all of a resource's orders. A listed order takes the place of an implied one with the same id."""
    rows, history = defaultdict(list), defaultdict(list)
    for row in dataset.profiles:
        if row.resource == resource:
            rows[row.tag_id].append(row)
    for action in dataset.approvals:
        history[action.tag_id].append(action)
    found = [order for tag_id, its in rows.items() for order in profiles.curtailments(its, history[tag_id])]
    found += signals.orders(limits(dataset, resource))
    listed = [order for order in dataset.orders if order.resource == resource]
    names = {order.order_id for order in listed}
    return listed + [order for order in found if order.order_id not in names]


def limits(dataset: Dataset, resource: str) -> list[signals.Limit]:
    return signals.limits(row for row in dataset.signals if row.resource == resource)
