"""The menu follows a person's work. Routes are named as text, because the foundation imports no app."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from django import template
from django.db.models import Model
from django.http import HttpRequest
from django.urls import resolve, reverse

from portal.accounts import gate, installation
from portal.accounts.models import CUSTOMERS_PEOPLE, Role, User
from portal.records.models import Demand, Tag, Transaction

register = template.Library()


class Entry(NamedTuple):
    label: str
    route: str
    shown_to: Callable[[User], bool] = lambda user: True
    needs: type[Model] | None = None  # it stays out of the way until the viewer has such a record
    also: tuple[str, ...] = ()  # the starts of other paths that belong to it


class Link(NamedTuple):
    label: str
    path: str
    current: bool


def _sees_whole_customers(user: User) -> bool:
    return not (user.customer_id and user.plants)


def _is_customers(user: User) -> bool:
    return user.role in CUSTOMERS_PEOPLE


def _is_person(user: User) -> bool:
    return user.role != Role.FEED


SECTIONS = {
    "Today": [Entry("Today", "today", lambda user: user.role not in (Role.OPERATOR, Role.FEED))],
    "Advisor": [
        Entry("Plants", "advisor"),
        Entry("Wind state", "advisor-area"),
        Entry("Alerts", "alerts", _is_customers, also=("/destinations/",)),
        Entry("Events", "advisor-events", also=("/advisor/replay", "/advisor/timeline")),
        Entry("Shift", "advisor-shift", also=("/notes/",)),
        Entry("Drills", "drills", _is_customers),
    ],
    "Charges": [
        Entry("Failure to Comply", "charges", also=("/supporting-data/",)),
        Entry("Persistent deviation", "deviation", needs=Tag),
        Entry("Congestion offset", "offsets", needs=Demand),
        Entry("Interties", "interties", needs=Transaction),
        Entry("Waivers", "waivers", _is_person),
        Entry("Tariff", "tariff"),
    ],
    "Bills": [
        Entry("Close a month", "close", gate.is_staff, also=("/statements/review/",)),
        Entry("Check a bill", "bills"),
        Entry("Claims", "claims", lambda user: installation.is_own()),
        Entry("Statements", "statements", _sees_whole_customers),
        Entry("Disputes", "disputes", _sees_whole_customers, also=("/claims/",)),
        Entry("Notices", "notices"),
        Entry("Approvals", "approvals", gate.is_staff),
        Entry("Report", "report", _is_customers),
    ],
    "Data": [
        Entry("Uploads", "uploads", gate.is_staff),
        Entry("Sources", "sources", gate.is_staff, also=("/status/feeds/",)),
        Entry("Imports", "imports", gate.is_staff),
        Entry("Phoned orders", "phoned-orders", gate.is_staff),
        Entry("Voids", "voids", _is_person),
        Entry("Tags", "tags", _is_person, needs=Tag),
    ],
    "Manage": [
        Entry("Plants and loads", "manage-plants", gate.is_staff),
        Entry("Customers", "manage-customers", gate.is_staff),
        Entry("Users", "manage-users", gate.is_staff),
        Entry("Audit trail", "audit", gate.is_staff),
        Entry("Status", "status", gate.is_staff),
    ],
}


@register.inclusion_tag("menu.html")
def menu(request: HttpRequest, user: User, route: str = "") -> dict[str, list[Link]]:
    """`route` names the page's entry, where its path does not."""
    sections = {name: [each for each in entries if _is_offered(each, user)] for name, entries in SECTIONS.items()}
    here = _holding(_path(route) if route else request.path, [each for its in sections.values() for each in its])
    near = next((entries for entries in sections.values() if here in entries), [])
    near = [each for each in near if each == here or not each.needs or gate.visible(user, each.needs).exists()]
    return {
        "main": [Link(name, _path(its[0].route), here in its) for name, its in sections.items() if its],
        "section": [Link(each.label, _path(each.route), each == here) for each in near] if len(near) > 1 else [],
    }


def _is_offered(entry: Entry, user: User) -> bool:
    return entry.shown_to(user) and not installation.is_absent(_view(entry.route))


def _holding(path: str, entries: list[Entry]) -> Entry | None:
    """Return the entry whose path is the longest start of this one."""
    starts = {start: each for each in entries for start in (_path(each.route), *each.also) if path.startswith(start)}
    return starts[max(starts, key=len)] if starts else None


@cache
def _path(route: str) -> str:
    return reverse(route)


@cache
def _view(route: str) -> Any:
    return resolve(_path(route)).func
