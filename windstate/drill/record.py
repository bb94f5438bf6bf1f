"""How a team did in a drill: who was called about what, and who saw it when."""

from dataclasses import dataclass
from datetime import timedelta
from statistics import median_low

from portal.accounts.models import User
from portal.notify.callouts.models import Alert, Call
from portal.notify.models import Delivery
from windstate.drill import queries
from windstate.drill.models import Drill


@dataclass(frozen=True, slots=True)
class Line:
    alert: Alert
    calls: list[tuple[Call, bool]]  # and whether a message of that call was sent

    @property
    def wait(self) -> timedelta | None:
        return self.alert.seen_at - self.alert.raised_at if self.alert.seen_at else None

    @property
    def wait_text(self) -> str:
        return "" if self.wait is None else _length(self.wait)


def lines(user: User, drill: Drill) -> list[Line]:
    alerts = queries.alerts(user, drill)
    keys = Call.objects.filter(alert__in=alerts).values("key")
    sent = set(Delivery.objects.filter(key__in=keys, state=Delivery.State.SENT).values_list("key", flat=True))
    return [
        Line(alert, [(call, call.key in sent) for call in alert.calls.all()])
        for alert in alerts.select_related("seen_by").prefetch_related("calls__user", "calls__channel")
    ]


def summary(found: list[Line]) -> str:
    if not found:
        return "No alert was raised."
    waits = [line.wait for line in found if line.wait is not None]
    seen = f"{len(waits):,} of {len(found):,} {'alert was' if len(found) == 1 else 'alerts were'} marked Seen."
    if len(waits) < 2:
        return f"{seen} It took {_length(waits[0])}." if waits else seen
    return f"{seen} The median wait was {_length(median_low(waits))}, and the longest {_length(max(waits))}."


def _length(span: timedelta) -> str:
    minutes, seconds = divmod(span // timedelta(seconds=1), 60)
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"
