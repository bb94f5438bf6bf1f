"""Taking a change through the approval pages, as its author and a colleague would."""

from portal.billing.approvals.models import Request, State
from tests.support import access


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
