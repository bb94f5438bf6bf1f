"""The answer to a request for the tabs' shared stream that portal.live.stream did not serve."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe


@login_not_required  # so that an ended session is a 401, and not the sign-in page
@require_safe
def tabs(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return JsonResponse({"detail": "Sign in.", "problems": []}, status=401)
    detail = "Accept text/event-stream, give each live route as a `page`, and name no `viewer` but yourself."
    return JsonResponse({"detail": detail, "problems": []}, status=400)
