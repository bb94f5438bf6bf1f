"""The menu. Routes are named as text, because the foundation imports no app."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from django import template
from django.http import HttpRequest
from django.urls import resolve, reverse

from portal.accounts import gate, installation
from portal.accounts.models import CUSTOMERS_PEOPLE, Role, User

register = template.Library()


class Entry(NamedTuple):
    label: str
    route: str
    shown_to: Callable[[User], bool] = lambda user: True
    in_section: str = ""  # its label under its section, where `label` would repeat the section's
    also: tuple[str, ...] = ()  # the starts of other paths that belong to it


class Link(NamedTuple):
    label: str
    path: str
    current: bool


def _sees_whole_customers(user: User) -> bool:
    return not (user.customer_id and user.plants)


# These sections follow a customer's work. The operator's staff and analysts see the entries of most of them in a row.
SECTIONS = {
    "Home": [Entry("Home", "overview")],
    "Advisor": [
        Entry("Plants", "advisor"),
        Entry("Wind state", "advisor-area"),
        Entry("Alerts", "alerts", lambda user: user.role in CUSTOMERS_PEOPLE, also=("/destinations/",)),
        Entry("Events", "advisor-events", also=("/advisor/replay", "/advisor/timeline")),
        Entry("Shift", "advisor-shift", also=("/notes/",)),
        Entry("Drills", "drills", lambda user: user.role in CUSTOMERS_PEOPLE),
    ],
    "Charges": [
        Entry("Charges", "charges", in_section="Failure to Comply", also=("/supporting-data/",)),
        Entry("Settlement", "deviation", in_section="Other charges"),
    ],
    "Bills": [
        Entry("Check a bill", "bills"),
        Entry("Claims", "claims", lambda user: installation.is_own()),
        Entry("Statements", "statements", _sees_whole_customers),
        Entry("Disputes", "disputes", _sees_whole_customers, also=("/claims/",)),
        Entry("Notices", "notices"),
        Entry("Approvals", "approvals", gate.is_staff),
    ],
    "Report": [Entry("Report", "report", lambda user: user.role in CUSTOMERS_PEOPLE)],
    "Data": [
        Entry("Data", "uploads", gate.is_staff, "Files, plants and people", also=("/voids/", "/waivers/")),
        Entry("Audit", "audit", gate.is_staff),
        Entry("Status", "status", gate.is_staff),
    ],
}


@register.inclusion_tag("menu.html")
def menu(request: HttpRequest, user: User) -> dict[str, list[Link]]:
    sections = {name: [each for each in entries if _is_offered(each, user)] for name, entries in SECTIONS.items()}
    every = [each for entries in sections.values() for each in entries]
    here = _holding(request.path, every)
    if not installation.is_own() and user.role != Role.OPERATOR:
        advisor = sections["Advisor"]
        sections = {"Advisor": advisor} | {each.label: [each] for each in every if each not in advisor}
    near = next((entries for entries in sections.values() if here in entries and len(entries) > 1), [])
    return {
        "main": [Link(name, _path(its[0].route), here in its) for name, its in sections.items() if its],
        "section": [Link(each.in_section or each.label, _path(each.route), each == here) for each in near],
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
