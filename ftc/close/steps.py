"""The lists of the close's page."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from ftc.close import coverage, gaps
from ftc.close.differences import Difference
from ftc.close.sheets import Entry, Sheet
from portal.accounts.models import User
from portal.core import clock, units
from portal.lists import columns
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE, EXCEPTIONS_A_PAGE = 10, 25


class Cell(NamedTuple):
    look: str
    mark: str
    text: str
    link: str


def data(request: HttpRequest, staff: User, month: date, now: datetime) -> dict[str, object]:
    doubtful = gaps.under_orders(staff, month, now)
    found = coverage.of_month(staff, month, now, doubtful)
    under_orders = [
        columns.text("resource", "charge__resource__name", "Resource", "resource__name"),
        columns.text("customer", "charge__resource__customer__name", field="resource__customer__name"),
        Column("start", "charge__start_at", "Under an order from", "start_at"),
        Column("lacks", lambda row: " ".join(gap.what for gap in row.gaps), "What it lacks"),
        columns.dollars("so_far", "charge__current__cents", "Charge so far", "current__cents"),
    ]
    by_day = [
        columns.text("name", "name", "Name"),
        columns.text("customer", "customer"),
        columns.number("missing_minutes", lambda row: sum(row.missing.values()), "Missing minutes"),
        Column("days_with_missing_minutes", lambda row: " ".join(map(str, row.missing))),
        Column("days_under_an_order", lambda row: " ".join(map(str, sorted(row.ordered)))),
        Column("days_with_no_tag", lambda row: " ".join(map(str, sorted(row.untagged)))),
    ]
    grid = Listing(request, "Gaps by day", by_day, found.rows, size=PAGE_SIZE, prefix="grid")
    described = partial(gaps.described, staff, now)
    return {
        "gaps": Listing(
            request, "Gaps under an order", under_orders, doubtful, size=PAGE_SIZE, complete=described, prefix="gaps"
        ),
        "gap_count": doubtful.count(),
        "coverage": found,
        "grid": grid,
        "grid_rows": [(row, list(_cells(row, found.days))) for row in grid.page],
    }


def _cells(row: coverage.Row, days: Sequence[coverage.Day]) -> Iterator[Cell]:
    uploads = reverse("uploads")
    for day in (each.date for each in days):
        what = "reading" if row.customer else "price"
        lacks = [f"no {what} for {units.counted(row.missing[day], 'minute')}"] if day in row.missing else []
        lacks += ["no tag"] if day in row.untagged else []
        text = f"{row.name}, {clock.day_text(day)}: {' and '.join(lacks) or 'complete'}"
        if day in row.ordered:
            yield Cell("alarm", "!", f"{text}, under an order", reverse("charge", args=[row.ordered[day]]))
        elif lacks:
            yield Cell("caution", what[0].upper() * (day in row.missing) + "T" * (day in row.untagged), text, uploads)
        else:
            yield Cell("", "·", text, "")


def _about(to_entry: str) -> list[Column]:
    return [
        Column("kind", f"{to_entry}pending__line__kind"),
        Column("item", f"{to_entry}pending__line__item"),
        columns.text("charge", f"{to_entry}pending__line__title", "Charge"),
        columns.text("customer", f"{to_entry}customer__name"),
        Column("start", f"{to_entry}pending__line__start_at"),
    ]


def exceptions(request: HttpRequest, found: Sequence[Entry]) -> Listing:
    shown = [
        columns.links("Choose"),
        *_about(""),
        columns.text("question", lambda each: " ".join(each.questions), "Question"),
        columns.text("standing", "standing", "Judgement"),
        Column("reason", "judgement__reason"),
        columns.dollars("amount", "pending__cents", "Amount"),
    ]
    return Listing(request, "Exceptions", shown, found, size=EXCEPTIONS_A_PAGE, prefix="exceptions")


def differences(request: HttpRequest, found: Sequence[Difference]) -> Listing:
    shown = [
        *_about("entry__"),
        columns.text("why", "why", "Why"),
        columns.dollars("amount", "entry__pending__cents", "Change"),
    ]
    return Listing(request, "Changes", shown, found, size=PAGE_SIZE, prefix="changes")


def customers(request: HttpRequest, found: Sequence[Sheet]) -> Listing:
    shown = [
        columns.text("customer", "customer__name", "Customer"),
        Column("ready", "is_ready", "Standing"),
        columns.number("exceptions_to_judge", "open"),
        columns.number("lines", "lines", "Lines"),
        columns.dollars("total", "cents", "Total"),
    ]
    waiting_first = sorted(found, key=lambda each: (not each.open, -abs(each.cents)))
    return Listing(request, "Statements to issue", shown, waiting_first, size=PAGE_SIZE, prefix="customers")
