"""The congestion offset: a month's amounts, each customer's share, and the days that drove it."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from ftc.charges.access import signed_in
from ftc.settlement import changes, filters, queries
from ftc.settlement.models import Charge
from ftc.settlement.offset import rules as offset
from ftc.settlement.results import SettlementKind
from portal.accounts import gate
from portal.billing import money
from portal.billing.approvals import views as approvals
from portal.core import clock, facts
from portal.files import limits
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records.merge.settlement import overlapping
from portal.records.models import Demand, Offset
from portal.web import charts
from portal.web.forms import MomentField

MOST_DAYS = 5


@dataclass(frozen=True, slots=True)
class _Period:
    offset: Offset
    shares: list[Charge]

    @property
    def cents(self) -> int:
        return sum(each.current.cents for each in self.shares if each.current)


def _columns(is_staff: bool) -> list[Column]:
    return [
        Column("start", "offset__start_at", "Period", searched=True),
        Column("stop", "offset__stop_at"),
        columns.dollars("offset", "offset__cents", "Offset"),
        Column("shares", lambda each: money.amount(each.cents), "Shares" if is_staff else "Your share"),
        columns.text("customers", lambda each: "; ".join(share.customer.name for share in each.shares)),
    ]


class OffsetForm(forms.Form):
    start = MomentField(label="From")
    stop = MomentField(label="To", help_text="A date alone means the start of that day.")
    amount = forms.DecimalField(
        decimal_places=2, min_value=-limits.BILLED, max_value=limits.BILLED, help_text="Dollars. A credit is negative."
    )
    reason = forms.CharField(
        label="Source", max_length=limits.NOTE_LENGTH, help_text="It replaces any amount for the same period."
    )
    beside = forms.BooleanField(label="Beside an overlapping amount", required=False)

    def clean(self) -> None:
        start, stop = self.cleaned_data.get("start"), self.cleaned_data.get("stop")
        if not (start and stop):
            return
        found = set(
            Demand.objects.filter(start_at__gte=start, start_at__lt=stop, wh__gt=0)
            .values_list("simulated", flat=True)
            .distinct()
        )
        if not found:
            self.add_error("stop", "No customer has demand in that period, so an amount cannot be shared.")
        self.cleaned_data["simulated"] = found == {True}
        other = overlapping(facts.Offset(start, stop, 0), found == {True})
        if other and self.cleaned_data.get("amount") and not self.cleaned_data.get("beside"):
            period = f"{clock.wall(other.start_at)} to {clock.wall(other.stop_at)}"
            advice = "To replace it, first enter 0 for that period. To share both, tick the box."
            self.add_error(None, f"{money.text(other.cents)} is already shared for {period}. {advice}")


@require_http_methods(["GET", "HEAD", "POST"])
def overview(request: HttpRequest) -> HttpResponse:
    user, now, sent = signed_in(request), timezone.now(), request.method == "POST"
    form = OffsetForm(request.POST if sent else None, label_suffix="")
    if sent and gate.staff(user) and form.is_valid():
        given = form.cleaned_data
        amount = facts.Offset(given["start"], given["stop"], money.cents(given["amount"]))
        done = f"{reverse('offsets')}?month={clock.wall(amount.start, '%Y-%m')}"
        try:
            return approvals.submit(request, changes.of_offset(amount, given["simulated"], given["reason"]), done)
        except ValidationError as refusal:
            form.add_error(None, refusal)

    waiting = queries.waiting(SettlementKind.OFFSET).first()
    is_staff, charges = gate.is_staff(user), queries.charges(user, SettlementKind.OFFSET)
    latest = (Offset.objects.order_by("-start_at") if is_staff else charges).values_list("start_at", flat=True).first()
    month = filters.month(request, latest or now)
    within = {"start_at__gte": month.span[0], "start_at__lt": month.span[1]}
    shares, by_offset = list(charges.filter(**within)), defaultdict(list)
    for share in shares:
        by_offset[share.simulated, share.start_at, share.stop_at].append(share)
    # A customer sees an amount only through its own share of it.
    amounts = [
        _Period(each, by_offset[each.simulated, each.start_at, each.stop_at])
        for each in Offset.objects.filter(**within).order_by("-start_at", "stop_at")
        if is_staff or by_offset[each.simulated, each.start_at, each.stop_at]
    ]
    by_day, by_customer = shares_by_day(user, shares), Counter[str]()
    for share in shares:
        by_customer[share.customer.name] += share.current.cents if share.current else 0
    points: charts.Points = {"x": list(map(str, by_day)), "y": [cents / 100 for cents in by_day.values()]}
    context = {
        "month": month,
        "list": Listing(request, f"Offset {month.first:%Y-%m}", _columns(is_staff), amounts, size=31, keeps=["month"]),
        "total": sum(each.offset.cents for each in amounts),
        "own": by_customer.total(),
        "by_customer": sorted(by_customer.items()),
        "drivers": sorted(by_day.items(), key=lambda pair: -abs(pair[1]))[:MOST_DAYS],
        "simulated": any(each.offset.simulated for each in amounts),
        "figure": by_day
        and charts.figure(
            [charts.bars("Share", points, "level")],
            {"type": "date", "tickformat": "%b %-d", "hoverformat": "%b %-d, %Y"},
            {"tickformat": "$,.0f", "hoverformat": "$,.2f"},
            left=72,
        ),
        "form": form if is_staff else None,
        "waiting": waiting,
    }
    return pages.respond(request, "settlement/offsets.html", context, status=400 if sent else 200)


def shares_by_day(viewer: gate.Viewer, shares: list[Charge]) -> dict[date, int]:
    """Spread each share's cents over its period's days, by that customer's own demand."""
    found, demand = Counter[date](), defaultdict(list)
    if shares:
        rows = gate.visible(viewer, Demand).filter(
            start_at__gte=shares[-1].start_at, start_at__lt=max(s.stop_at for s in shares)
        )
        for customer, simulated, at, wh in rows.order_by("start_at").values_list(
            "customer", "simulated", "start_at", "wh"
        ):
            demand[customer, simulated].append((at, wh))
    for share in shares:
        its, daily = demand[share.customer_id, share.simulated], Counter[str]()
        for at, wh in its[bisect_left(its, (share.start_at,)) : bisect_left(its, (share.stop_at,))]:
            daily[str(clock.pacific_date(at))] += wh
        for day, cents in offset.shares(share.current.cents, daily).items() if share.current and daily else ():
            found[date.fromisoformat(day)] += cents
    return dict(sorted(found.items()))
