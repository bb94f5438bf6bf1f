"""A Failure to Comply charge's evidence, for a dispute or a judgement: the chart, the minutes and both meters."""

from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from ftc.charges import chart, comparison, presentation, queries, timeline
from ftc.charges.models import Version
from ftc.rules import explain
from ftc.rules.rulings import rulings
from ftc.rules.summary import lead
from portal.accounts import gate
from portal.billing.disputes.models import Dispute
from portal.billing.kinds import Panel
from portal.core import clock
from portal.core.facts import MeterSource
from portal.core.minute_range import MinuteRange
from portal.core.units import NONE
from portal.records import queries as records

MOST_OTHERS = 50


def panel(viewer: gate.Viewer, dispute: Dispute) -> Panel | None:
    versions = gate.visible(viewer, Version).select_related("charge__resource")
    version = versions.filter(charge=dispute.line.item, number=dispute.line.revision or 0).first()
    if not version:  # the resource has gone to another customer
        return None
    assessment, inputs = version.assessment(), version.assessed_from()
    starts = [clock.down(datetime.fromisoformat(key)) for key in dispute.keys]
    shown = assessment.frame
    if len(shown) > clock.DAY:
        first = max(shown.start, starts[0] - clock.HOUR)
        shown = MinuteRange(first, min(shown.stop, starts[-1] + clock.HOUR, first + clock.DAY))
    minutes = assessment.minutes.between(shown.start, shown.stop)
    rows = list(explain.minutes(assessment, minutes))
    span = clock.instant(shown.start), clock.instant(shown.stop)
    own = records.readings(version.charge.resource, *span, MeterSource.CUSTOMER)
    figure = chart.figure(assessment, minutes, rows, inputs.readings, own=own) if rows else None
    if figure:
        figure["layout"].setdefault("shapes", []).extend(_bands(figure, shown, starts))
    contested = [
        (at, row)
        for at, row in zip(minutes.minute.tolist(), rows, strict=True)
        if clock.floor_to(at, clock.INTERVAL) in starts
    ]
    theirs = own.minute_averages(shown.start, shown.stop).tolist()
    whole = (
        own if shown == assessment.frame else queries.own_readings(version.charge, version.start_at, version.stop_at)
    )
    context = {
        "version": version,
        "contested": [
            (row, None if theirs[at - shown.start] == NONE else theirs[at - shown.start])
            for at, row in contested
            if row.over or row.missing
        ],
        "own": comparison.own_meter(assessment, inputs, whole),
        "summary": presentation.summary(assessment),
        "figure": figure,
        "has_own": bool(own),
        "part_shown": span if shown != assessment.frame else None,
        "timeline": timeline.entries(viewer, version.charge, assessment, inputs, shown),
    }
    if gate.is_staff(viewer):
        others = queries.charges(viewer).filter(start_at__lt=span[1], current__stop_at__gt=span[0])
        others = others.exclude(resource=version.charge.resource).order_by("-current__cents", "pk")
        context |= {"others": others[:MOST_OTHERS], "other_count": others.count()}
    return Panel("disputes/ftc.html", context)


def picture(viewer: gate.Viewer, charge_id: int, number: int | None) -> Panel | None:
    """Return a version's story and chart or, for a long episode, those of its dearest day."""
    if not (version := gate.visible(viewer, Version).filter(charge=charge_id, number=number or 0).first()):
        return None
    assessment = version.assessment()
    day = max(presentation.days(assessment), key=lambda each: each.total, default=None)
    minutes = assessment.minutes.between(day.start, day.stop) if day else assessment.minutes
    rows = list(explain.minutes(assessment, minutes))
    figure = chart.figure(assessment, minutes, rows, version.assessed_from().readings) if rows else None
    return Panel("charges/picture.html", {"version": version, "lead": lead(assessment), "day": day, "figure": figure})


@lru_cache(4096)
def rests_on(version_id: int, digest: str) -> frozenset[str]:
    """Return the rulings of a version that has been issued, and so never changes. Nearly all rest on true energy."""
    version = Version.objects.get(pk=version_id)
    return frozenset(
        each.text for each in rulings(version.assessment(), version.assessed_from()) if each.key != "true_energy"
    )


def _bands(figure: dict[str, Any], shown: MinuteRange, starts: list[int]) -> list[dict[str, Any]]:
    """Return the shapes of a strip along the top of the chart, over the intervals in dispute."""
    origin = datetime.fromisoformat(figure["layout"]["xaxis"]["range"][0])
    common = {"type": "rect", "yref": "paper", "y0": 0.975, "y1": 1, "line": {"width": 0}}
    return [
        common
        | {
            name: (origin + timedelta(minutes=at - shown.start)).isoformat()
            for name, at in zip(("x0", "x1"), span, strict=True)
        }
        | {"name": "In dispute", "legendgroup": "disputed", "showlegend": not index}
        for index, span in enumerate(clock.union((start, start + clock.INTERVAL) for start in starts))
    ]
