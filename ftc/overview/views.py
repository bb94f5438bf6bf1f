from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from ftc.charges import jobs
from ftc.overview import attention, checklist
from portal.accounts import gate
from portal.accounts.models import Customer
from portal.records.models import Resource


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    user, now = gate.signed_in(request.user), timezone.now()
    waiting = jobs.waiting(gate.visible(user, Resource).values_list("pk", flat=True)).first()
    first, fuller = checklist.steps(user)
    context = {
        "waiting": waiting,
        "items": attention.items(user, now),
        "first": first,
        "next": next((step for step in first if not step.done), None),
        "fuller": sorted(fuller, key=lambda step: step.done),
        "simulated": gate.visible(user, Customer).filter(simulated=True).exists(),
        "now": now,
    }
    return render(request, "overview/page.html", context)
