"""A user's own sessions."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from portal.accounts import gate
from portal.signin import visits
from portal.signin.views.pages import form_page


@form_page
def page(request: HttpRequest) -> HttpResponse:
    user, now, key = gate.signed_in(request.user), timezone.now(), request.session.session_key
    listed = visits.listed(user, key, now)
    if asked := request.POST.get("end"):
        only = next((each.pk for each in listed if str(each.pk) == asked), None)
        if only or asked == "others":
            visits.sign_out(user, user, now, but=key, only=only)
        return redirect("sessions")
    limits = {"idle": now + settings.SESSION_IDLE, "longest": now + settings.SESSION_LONGEST, "now": now}
    return render(request, "signin/sessions.html", limits | {"visits": listed})
