"""The banner that tells a customer's people, on every page, of the orders that stand."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from django.template.loader import render_to_string

from portal.accounts import gate
from portal.accounts.models import CUSTOMERS_PEOPLE, User
from portal.core import codec, units
from portal.core.facts import OrderKind, OrderStep
from portal.live.frames import Parts
from portal.records.models import Order, Resource
from windstate.advisor.plants import LEAD

MOST_DESCRIBED, MOST_NAMED = 2, 4  # with more plants, the banner only names them, and then only counts the rest
_ASKS = {
    OrderKind.LIMIT: "limited to",
    OrderKind.REDISPATCH_DOWN: "redispatched down to",
    OrderKind.REDISPATCH_UP: "redispatched up to",
    OrderKind.LOAD_SHED: "shedding load to",
    OrderKind.CURTAILMENT: "a tag curtailed to",
}


@dataclass(frozen=True, slots=True)
class Standing:
    """The step of an order that is in force, or that starts within ten minutes."""

    kind: OrderKind
    step: OrderStep
    simulated: bool

    @property
    def strictness(self) -> tuple[int, int]:
        """The lowest is the one to tell of. A tag's level is not the plant's, so a curtailment comes last."""
        return list(_ASKS).index(self.kind), -self.step.kw if self.kind is OrderKind.REDISPATCH_UP else self.step.kw

    @property
    def text(self) -> str:
        written = units.live_mw_up if self.kind is OrderKind.REDISPATCH_UP else units.live_mw_down
        return f"{_ASKS[self.kind]} {written(self.step.kw)}"


def by_plant(user: User, now: datetime) -> dict[str, list[Standing]]:
    """Return what stands at each of the user's plants, strictest first, in one query."""
    # Naming the resources lets the database use its index of each one's orders by time.
    held = gate.visible(user, Resource).filter(Resource.held_at(now))
    rows = gate.visible(user, Order).filter(resource__in=held, stop_at__gt=now, start_at__lte=now + LEAD)
    found = defaultdict(list)
    for name, kind, steps, simulated in rows.values_list(
        "resource__name", "kind", "steps", "resource__customer__simulated"
    ):
        step = next((each for each in codec.order_steps(steps) if not each.stop or each.stop > now), None)
        if step and step.start <= now + LEAD:
            found[name].append(Standing(OrderKind(kind), step, simulated))
    return {name: sorted(found[name], key=lambda each: each.strictness) for name in sorted(found)}


def banner(user: User, now: datetime, besides: str = "") -> str:
    """Return the banner's HTML, or nothing. A plant's own page leaves that plant out, as it shows the order in full."""
    plants = by_plant(user, now) if user.role in CUSTOMERS_PEOPLE else {}
    plants.pop(besides, None)
    if not plants:
        return ""
    context = {
        "now": now.replace(second=0, microsecond=0),
        "count": len(plants),
        "described": list(plants.items()) if len(plants) <= MOST_DESCRIBED else [],
        "named": list(plants)[:MOST_NAMED],
        "unnamed": max(len(plants) - MOST_NAMED, 0),
        "simulated": all(its[0].simulated for its in plants.values()),
        "besides": besides,
    }
    return render_to_string("advisor/standing.html", context)


def frame(user: User, now: datetime) -> Parts:
    """Build what static/standing.js asks for, to keep the banner current on a page that is not live."""
    return {"banner": banner(user, now)}
