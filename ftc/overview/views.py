from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges import jobs
from ftc.overview import attention, checklist
from portal.accounts import gate, installation
from portal.accounts.models import Customer
from portal.core import clock
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records.models import Resource

PAGE_SIZE = 25
_COLUMNS = [
    Column("due", "due_date", "By"),
    columns.text("what", "sentence", "What"),
    columns.dollars("amount", "cents", "Amount"),
    columns.text("step", "step", "Next step"),
]


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    plants = list(gate.visible(user, Resource).values_list("pk", flat=True))
    waiting, items = jobs.waiting(plants).first(), attention.items(user, now)
    context: dict[str, object] = {
        "waiting": waiting,
        "items": items,
        "list": Listing(request, "Today", _COLUMNS, items, size=PAGE_SIZE),
        "has_plants": bool(plants),
        "simulated": gate.visible(user, Customer).filter(simulated=True).exists(),
        "now": now,
        "today": clock.pacific_date(now),
    }
    if installation.is_own():
        first, fuller = checklist.steps(user)
        context |= {"first": first, "next": next((step for step in first if not step.done), None)}
        context |= {"fuller": sorted(fuller, key=lambda step: step.done)}
    return pages.respond(request, "overview/page.html", context)
