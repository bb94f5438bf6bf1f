"""Simulated claims, penalties and measures, made by the same operations as real ones."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from ftc.charges.models import Charge
from ftc.notices import claims, costs
from ftc.notices.models import Claim, Cost
from portal.accounts.models import Customer, User
from portal.billing.attachments import Upload
from portal.core import clock
from portal.demo.history import BASALT, LARCH, SAGE
from portal.jobs import queue

_INVOICE = Upload("simulated-redispatch-cost.csv", b"item,mwh,price\nSimulated replacement energy,85,49.70\n")


def seed(now: datetime, **sent: Any) -> None:
    users = {user.username: user for user in User.objects.filter(username__startswith="demo-", is_active=True)}
    customers = {each.name: each for each in Customer.objects.filter(simulated=True)}
    ready = {"demo-staff", "demo-staff-2", "demo-analyst"} <= users.keys() and {BASALT, SAGE, LARCH} <= customers.keys()
    if ready and not Cost.objects.filter(customer__simulated=True).exists():
        _force_majeure(users, now)
        _costs(users["demo-staff"], customers[BASALT], customers[SAGE], now)
        queue.run_due(lambda: now)


def _claim(user: User, customer: str, nth: int, told_after: int, text: str, now: datetime) -> Claim | None:
    """Make a claim on the customer's nth oldest charge, notified some minutes after its first window opened."""
    charged = Charge.objects.filter(resource__customer__name=customer, merged_into=None, current__cents__gt=0)
    for charge in charged.filter(start_at__lt=now - timedelta(days=1)).order_by("start_at")[nth : nth + 1]:
        assert charge.current
        assessment = charge.current.assessment()
        opens_at = clock.instant(assessment.windows[0])
        times = opens_at - timedelta(minutes=6), opens_at + timedelta(minutes=told_after)
        return claims.notify(user, charge, assessment.orders[0].order_id, *times, f"Simulated. {text}", now)
    return None


def _force_majeure(users: dict[str, User], now: datetime) -> None:
    staff, analyst = users["demo-staff"], users["demo-analyst"]
    if claim := _claim(analyst, BASALT, 2, 2, "A wildfire cut the fibre to the plant's controller.", now):
        claims.request_documents(staff, claim, "Simulated. Please send the carrier's outage report.", now)
    if claim := _claim(analyst, BASALT, 0, 45, "A turbine controller restarted.", now):
        reason = "Simulated. A restart is within the plant's control, and dispatch was told late."
        claims.decide(staff, claim, claims.Decision(reason, claim.notified_at, best_efforts=True), now)
    if claim := _claim(staff, LARCH, 0, -3, "Flooding kept the crew from the switchgear.", now):
        intervals = [each.start for each in claims.version(claim).assessment().intervals if each.charge]
        reason = "Simulated. The flood is confirmed, but half of the load could have been shed remotely."
        claims.decide(staff, claim, claims.Decision(reason, claim.notified_at, True, intervals, Decimal("0.5")), now)
        if claim.proposal:
            claims.approve(users["demo-staff-2"], claim, claim.proposal["id"], now)


def _costs(staff: User, basalt: Customer, sage: Customer, now: datetime) -> None:
    ago = {days: clock.pacific_date(now) - timedelta(days=days) for days in (4, 10, 26, 34, 60, 110, 130)}
    basis = "Simulated. The plant stayed above its limit while the path was over its operating limit."
    penalty = costs.self_report(staff, "SIM-001 R2 (simulated)", ago[130], now)
    shares = {}
    for customer, millionths in ((basalt, 333_333), (sage, 250_000)):
        cost = costs.add_customer(staff, penalty, customer, basis, now)
        costs.give_notice(staff, cost, ago[110], now)
        shares[cost.pk] = millionths
    costs.allege(staff, penalty, ago[60], 4_000_000, "", now)
    text = "Simulated. Both plants contributed, and the findings give no percentages."
    costs.find(staff, penalty, costs.Findings(ago[4], "WECC", text, 2_500_000, shares), "", now)
    costs.add_customer(staff, costs.self_report(staff, "SIM-004 R1 (simulated)", ago[34], now), sage, basis, now)

    basis = "Simulated. BPA redispatched other generation to make up for the relief that was not given."
    costs.give_notice(
        staff, costs.record_measure(staff, basalt, ago[26], 422_450, basis, now, documents=[_INVOICE]), ago[10], now
    )
    costs.record_measure(staff, sage, ago[26], 118_000, basis, now)
