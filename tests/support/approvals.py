"""Taking a change through the approval pages, as its author and a colleague would."""

from django.core.exceptions import ValidationError
from django.utils import timezone

from portal.billing.approvals import actions, operations
from portal.billing.approvals.models import Request, State
from portal.records import operations as records
from tests.support import access, make


def colleague(name="colleague"):
    """A second member of staff, with a client."""
    return access.person(name, None, "staff")


def act(client, request, action, **more):
    request.refresh_from_db()
    return client.post(request.get_absolute_url(), {"action": action, "seen": request.seen, **more})


def confirm(client, response):
    """Confirm the preview that a form's response led to, and return its request."""
    assert response.status_code == 302, "the form was refused"
    assert response.url.startswith("/approvals/"), "the change showed no dollar effect"
    request = Request.objects.get(pk=response.url.split("/")[2])
    assert act(client, request, "confirm").status_code == 302
    request.refresh_from_db()
    return request


def approve(client=None):
    """Approve every request that waits, as a colleague unless a client is given. Return those requests."""
    client, waiting = client or colleague().client, list(Request.objects.filter(state=State.WAITING).order_by("pk"))
    for request in waiting:
        assert act(client, request, "approve").status_code == 302
        request.refresh_from_db()
    return waiting


def carry_through(client, response):
    """Take a form's response through whichever of confirming and approving it needs."""
    if response.status_code == 302 and response.url.startswith("/approvals/") and confirm(client, response).is_waiting:
        approve()
    return response


def _waive(author, details, now):
    """A small action of the tests' own. It returns the shares that it overwrote."""
    if details["share"] == "refused":
        raise ValidationError("That share is refused.")
    waiver = make.waiver(details["start"], details["stop"], details["share"])
    changes = records.store(make.dataset(waiver), "a test", now, by=author)
    return [each.before for each in changes.corrections]


for _key, _more in {"": {}, "_at_once": {"at_once": True}, "_slowly": {"slow": True}}.items():
    actions.register(actions.Action(f"test.waive{_key}", _waive, **_more))


def waiver(start, stop, share="1", how=""):
    details = {"start": start, "stop": stop, "share": share}
    return actions.Change(f"test.waive{how}", details, f"Waive {start} to {stop}", "An ice storm.", "/charges/")


def ask_for_waiver(author, *span, **more):
    return operations.propose(author, waiver(*span, **more), timezone.now())
