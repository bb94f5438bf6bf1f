"""The page on which a person adds, tests and removes destinations, and sees what became of each message."""

from contextlib import suppress
from datetime import datetime
from functools import partial

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import Role, User
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.notify import addresses, operations, outbox, queries
from portal.notify.forms import GUIDES, DestinationForm
from portal.notify.models import Delivery, Service

PAGE_SIZE, SEARCHED = 25, 5000
_COLUMNS = [
    columns.text("message", "subject", "Message"),
    Column("written", "created_at", "Written"),
    columns.text("to", "destination", "To", "destination__name"),
    columns.text("result", "state", "Result"),
    Column("ended", "ended_at"),
    Column("cause", "cause"),
]
_USUAL_PORTS = (("https", 443), ("http", 80))


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def page(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    if user.role == Role.FEED:
        raise Http404
    form, refusal = None, ""
    adding = "add" in request.POST
    if (service := request.POST.get("add") or request.GET.get("add")) in settings.CALLOUT_HOSTS:
        form = DestinationForm(request.POST if adding else None, user, service)
    try:
        if request.method == "POST" and (done := _add(request, form, now) if adding else _act(request, user, now)):
            return redirect(f"{request.path}?{done}")
    except operations.RefusedError as error:
        refusal = str(error)
    context = _context(request, user, now) | {"form": form, "refusal": refusal}
    if form:
        context |= {"service": Service(form.service), "hosts": _hosts(form.service), "push_key": addresses.push_key()}
    return pages.respond(request, "notify/destinations.html", context, status=400 if request.method == "POST" else 200)


def _add(request: HttpRequest, form: DestinationForm | None, now: datetime) -> str:
    if not form:
        raise operations.RefusedError("This installation does not allow that service.")
    # A destination keeps getting a customer's orders, so a browser that was left open must not add one.
    if not (request.session.is_recent and form.is_valid()):  # type: ignore[attr-defined]
        return ""
    given = form.cleaned_data
    operations.add(gate.signed_in(request.user), given.get("owner"), form.service, given["name"], given["address"], now)
    return "added"


def _act(request: HttpRequest, user: User, now: datetime) -> str:
    for action, do, done in (("test", operations.test, "tested"), ("remove", operations.remove, "removed")):
        with suppress(KeyError, ValueError):
            chosen = int(request.POST[action])
            do(get_object_or_404(queries.destinations(user), pk=chosen), user, now)
            return done
    return ""


def _context(request: HttpRequest, user: User, now: datetime) -> dict[str, object]:
    outbox.destinations_of([user], now)  # so that the account's email is listed
    record = queries.deliveries(user).select_related("destination__user", "destination__customer")
    if request.GET.get("find"):  # or the count of matches would tell what a message that is left out says
        record = record.filter(pk__in=[each.pk for each in queries.shown(user, list(record[:SEARCHED]))])
    shown = partial(queries.shown, user)
    listing = Listing(request, "Messages", _COLUMNS, record, size=PAGE_SIZE, complete=shown, is_private=True)
    theirs = list(queries.destinations(user).select_related("user", "customer"))
    last = queries.latest(theirs)
    rows = [{"to": each, "problem": queries.problem(each), "last": last.get(each.pk)} for each in theirs]
    return {
        "rows": rows,
        "failing": [row for row in rows if row["problem"] or getattr(row["last"], "is_failing", False)],
        "offered": [Service(each) for each in GUIDES if each in settings.CALLOUT_HOSTS],
        "not_offered": [Service(each).label for each in GUIDES if each not in settings.CALLOUT_HOSTS],
        "list": listing,
        "pending": any(each.state in (Delivery.State.WAITING, Delivery.State.SENDING) for each in listing.page),
    }


def _hosts(service: str) -> list[str]:
    return [
        f"{scheme}://{name}" + ("" if (scheme, port) in _USUAL_PORTS else f":{port}")
        for scheme, name, port in settings.CALLOUT_HOSTS[service]
    ]
