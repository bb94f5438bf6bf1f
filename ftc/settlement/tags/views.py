"""The list of tags, and one tag's snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Exists, F, Max, Min, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges.inputs import span
from ftc.settlement import filters
from ftc.settlement.tags import rules as snapshots
from ftc.settlement.tags.rules import Interval
from portal.accounts import gate
from portal.core import clock, facts, units
from portal.core.minute_range import MinuteRange
from portal.core.series import Series
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records import queries as records
from portal.records.models import Order, Tag, TagStep
from portal.web.charts import Axis, figure, line
from portal.web.forms import DayRangeForm

FEW_TAGS, PAGE_SIZE = 4000, 50
_COLUMNS = [
    columns.text("tag", "name", "Tag"),
    columns.text("resource", "resource__name", "Resource"),
    Column("customer", "resource__customer__name"),
    Column("start", "start", "Its requests span"),
    Column("stop", "stop"),
]


class _Listing:
    """Tags for a paginator, the latest to start first, each with its `start` and `stop`.

    Among many, it walks back through the steps' index for those that open a tag, because grouping by tag reads every
    step. For a few it does group them, because that walk would pass every other tag's steps too.
    """

    def __init__(self, tags: QuerySet[Tag], before: datetime | None, *, is_search: bool = False) -> None:
        self.tags, self.before, self.is_search = tags, before, is_search
        self.most: int | None = None  # where counting stops

    def count(self) -> int:
        return self._count

    def count_to(self, most: int) -> int:
        self.most = most
        return self._count

    @cached_property
    def _count(self) -> int:
        return self._listed()[: self.most].count()

    def _listed(self) -> QuerySet[Tag]:
        steps = TagStep.objects.filter(tag=OuterRef("pk"))
        return self.tags.filter(Exists(steps.filter(start_at__lt=self.before) if self.before else steps))

    def grouped(self) -> Any:
        steps = TagStep.objects.filter(tag=OuterRef("pk")).values("tag")
        return _in_order(self._listed().annotate(start=Subquery(steps.annotate(start=Min("start_at")).values("start"))))

    def __getitem__(self, part: slice) -> list[Tag]:
        if self._count <= FEW_TAGS and not self.is_search:  # a search is quicker by the walk
            return list(self.grouped()[part])
        steps, start = TagStep.objects.filter(tag=OuterRef("pk")), OuterRef("start")
        earlier = steps.filter(Q(start_at__lt=start) | Q(start_at=start, pk__lt=OuterRef("step")))
        rows = self.tags.annotate(start=F("steps__start_at"), step=F("steps__pk")).filter(~Exists(earlier))
        rows = rows.filter(start__lt=self.before) if self.before else rows.filter(start__isnull=False)
        return list(_in_order(rows)[part])


def _in_order(tags: QuerySet[Any]) -> Any:
    last = TagStep.objects.filter(tag=OuterRef("pk")).values("tag").annotate(stop=Max("stop_at")).values("stop")
    return tags.annotate(stop=Subquery(last)).select_related("resource__customer").order_by("-start", "name", "pk")


class TagFilter(DayRangeForm):
    text = forms.CharField(required=False, max_length=120, widget=forms.HiddenInput)  # the page has Find
    changed = forms.BooleanField(label="Only those changed or curtailed", required=False)
    field_order = ["text"]

    def tags(self, viewer: gate.Viewer) -> Any:
        rows, steps = gate.visible(viewer, Tag), TagStep.objects.filter(tag=OuterRef("pk"))
        if not self.is_valid():
            return _Listing(rows.none(), None)
        first, last, text = (self.cleaned_data[name] for name in ("first", "last", "text"))
        if text:
            rows = rows.filter(Q(name__icontains=text) | Q(resource__name__icontains=text))
        if self.cleaned_data["changed"]:
            timed = steps.filter(submitted_at__isnull=False)
            cut = Order.objects.filter(resource=OuterRef("resource"), tag_name=OuterRef("name"))
            rows = rows.filter(Exists(timed) | Exists(cut) | Q(termination__isnull=False))
        if first:
            rows = rows.filter(Exists(steps.filter(stop_at__gt=clock.pacific_midnight(first))))
        return _Listing(rows, last and clock.pacific_midnight(last + timedelta(days=1)), is_search=bool(text))


def dated(viewer: gate.Viewer) -> Any:
    tags = gate.visible(viewer, Tag).select_related("resource__customer")
    return tags.annotate(start=Min("steps__start_at"), stop=Max("steps__stop_at")).exclude(start=None)


@dataclass(frozen=True, slots=True)
class Day:
    date: date
    tag: facts.Tag
    orders: list[facts.Order]
    intervals: list[Interval]


def one_day(row: Any, asked: str | None, now: datetime) -> Day:
    """Return the day asked for, or else the tag's own day that is nearest to today."""
    day = filters.day(asked) if asked else clock.pacific_date(min(max(now, row.start), row.stop - clock.SECOND))
    frame = filters.day_frame(day)
    found = (each for each in records.tags(row.resource, *span(frame)) if each.tag_id == row.name)
    tag = next(found, facts.Tag(row.name, row.resource.name, ()))
    orders = [order for order in records.orders(row.resource, *span(frame)) if order.tag_id == row.name]
    return Day(day, tag, orders, list(snapshots.intervals(tag, orders, frame, records.tariff())))


@require_safe
def tag_list(request: HttpRequest) -> HttpResponse:
    form = TagFilter(request.GET, label_suffix="")
    tags = form.tags(request.user)
    listing = Listing(request, "Tags", _COLUMNS, tags.grouped(), form=form, size=PAGE_SIZE, quick=tags)
    return pages.respond(request, "settlement/tags.html", {"list": listing})


@require_safe
def tag_detail(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(dated(request.user), pk=pk)
    day = one_day(row, request.GET.get("day"), timezone.now())
    by_hour: dict[str, list[Interval]] = {}
    for interval in day.intervals:
        by_hour.setdefault(str(clock.down(clock.hour_of(interval.start))), []).append(interval)
    first_different = next((hour for hour, its in by_hour.items() if any(each.differs for each in its)), None)
    hour = request.GET["hour"] if request.GET.get("hour") in by_hour else first_different or next(iter(by_hour), None)
    before, after = day.date - timedelta(days=1), day.date + timedelta(days=1)
    context = {
        "row": row,
        "day": day,
        "by_hour": by_hour,
        "hour": hour,
        "hour_at": clock.instant(int(hour)) if hour else None,
        "timeline": sorted(_timeline(day, by_hour[hour]), key=lambda each: (each[0] or clock.EPOCH, each[1]))
        if hour
        else [],
        "previous": before if row.start < clock.pacific_midnight(day.date) else None,
        "next": after if row.stop > clock.pacific_midnight(after) else None,
        "figure": _figure(day.intervals) if day.intervals else None,
    }
    return render(request, "settlement/tag.html", context)


def _timeline(day: Day, intervals: list[Interval]) -> Iterator[tuple[datetime | None, bool, str, str]]:
    """List one hour's events: the time, whether it is a snapshot, and the text. A snapshot counts its own instant."""
    start = clock.down(clock.hour_of(intervals[0].start))
    hour = MinuteRange(start, start + clock.HOUR)

    def profile(first: datetime, last: datetime | None, kw: int) -> str:
        until = f"to {clock.moment_text(last)}" if last else "on"
        return f"{units.mw_text(kw)} from {clock.moment_text(first)} {until}"

    for step in (each for each in day.tag.steps if hour.overlaps(each.start, each.stop)):
        asked = profile(step.start, step.stop, step.kw)
        status = "" if step.decided_at else f", {step.status}"
        yield step.submitted_at, False, "Request" + status, f"{asked}. {step.reason}"
        if step.decided_at:
            yield step.decided_at, False, f"Request {step.status}", asked
    for order in (each for each in day.orders if hour.overlaps(each.start, each.stop)):
        yield (
            order.approved_at,
            False,
            f"Curtailment {order.order_id}",
            "; ".join(profile(s.start, s.stop, s.kw) for s in order.steps),
        )
    if (ended := day.tag.termination) and clock.down(ended.start) < hour.stop:
        yield ended.submitted_at, False, "Termination", profile(ended.start, None, 0)
    base = intervals[0].base.as_of
    assert base
    values = ", ".join(dict.fromkeys(f"{units.trimmed(each.base.mw)} MW" for each in intervals))
    yield base, True, f"Base snapshot, T-{start - clock.down(base)}", values
    for each in intervals:
        yield (
            each.fmm.as_of,
            True,
            f"FMM snapshot for {clock.wall(each.start, '%H:%M')}",
            f"{units.trimmed(each.fmm.mw)} MW",
        )


def _figure(intervals: list[Interval]) -> dict[str, Any]:
    starts = [clock.down(each.start) for each in intervals]
    axis, traces = Axis(starts[0], starts[-1] + clock.INTERVAL), []
    for name, colour, width, dash in (
        ("Base", "band", 6, "solid"),
        ("FMM", "level", 2.5, "dash"),
        ("ATF", "power", 1.5, "solid"),
    ):
        kws = (int(getattr(each, name.lower()).mw * 1000) for each in intervals)
        points = axis.steps(
            Series.of((at * 60, (at + clock.INTERVAL) * 60, kw) for at, kw in zip(starts, kws, strict=True))
        )
        traces.append(
            line(name, points, colour, width, dash) | {"opacity": 0.4 if name == "Base" else 1, "hoverinfo": "y+name"}
        )
    return figure(traces, axis.layout(), {"title": {"text": "MW"}, "rangemode": "tozero"})
