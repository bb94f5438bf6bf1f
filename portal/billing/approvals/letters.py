"""The audit entries and emails of a request."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from portal.accounts.models import Role, User
from portal.audit import trail
from portal.billing import money
from portal.billing.approvals.models import Request
from portal.core import units
from portal.notify import mail


def moves(effect: dict[str, Any]) -> str:
    """Say what an effect does, as in "lowers charges by $1,200.00"."""
    if not effect:
        return "has an effect that is not worked out yet"
    ways = [("lowers", effect["lowered"]), ("raises", effect["raised"])]
    parts = [f"{verb} charges by {money.text(cents)}" for verb, cents in ways if cents]
    if bills := effect.get("bills"):
        parts.append(
            f"bills {money.text(sum(each['cents'] for each in bills))} on {units.counted(len(bills), 'statement')}"
        )
    if effect.get("unmeasured"):
        parts.append(f"sets {effect['unmeasured']}, whose worth cannot be known yet")
    return " and ".join(parts) or "moves no money"


def ask(request: Request, authors: Sequence[User], now: datetime) -> None:
    """Tell the rest of the staff that a request waits for one of them."""
    _audit(request, request.author or "the approval rule", "requested", request.why, now)
    opening = (
        "Changed records have lowered a charge that was over or issued. It stays off statements until it is approved."
        if request.is_hold
        else f"{request.author} asks for a second person's approval."
    )
    others = User.objects.filter(role=Role.STAFF).exclude(pk__in=[each.pk for each in authors])
    _send(list(others), "Approval needed", request, [opening, _about(request), request.why], now)


def answer(request: Request, authors: Sequence[User], outcome: str, now: datetime) -> None:
    """Tell a request's authors how it ended. `outcome` is a word such as "approved"."""
    who = request.closed_by
    _audit(request, who or "the approval rule", outcome.replace(" ", "_"), request.note, now)
    opening = f"{who} has {outcome} this request." if who else f"This request is {outcome}, and nothing was changed."
    told = [each for each in authors if each != who and each.role == Role.STAFF]
    _send(told, outcome.capitalize(), request, [opening, _about(request), request.note], now)


def _about(request: Request) -> str:
    return f"{request.summary}\nIt {moves(request.effect)}."


def _send(users: Sequence[User], heading: str, request: Request, paragraphs: Sequence[str], now: datetime) -> None:
    body = "\n\n".join(filter(None, [*paragraphs, mail.link(request.get_absolute_url())]))
    mail.send(users, f"{heading}: {request.summary}", body, now)


def _audit(request: Request, who: User | str, verb: str, why: str, now: datetime) -> None:
    after = {"effect": moves(request.effect)} | ({"asked for by": str(request.author)} if request.author else {})
    trail.record(who, f"approval.{verb}", request.summary, now, why=why, after=after, link=request.get_absolute_url())
