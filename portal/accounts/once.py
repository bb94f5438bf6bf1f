"""Recognising a form that is sent a second time, on the pages that answer with a secret.

Those pages cannot redirect, because the secret would then have to be stored. So a reload posts the form again. Each
drawing of a form has its own CSRF token, which makes a repeat the only post that is exactly like an earlier one.
"""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac

_DONE = "forms that gave a secret"
_MOST_KEPT = 50


def remember(request: HttpRequest) -> None:
    """Note that this post has issued a secret."""
    request.session[_DONE] = [_fingerprint(request), *request.session.get(_DONE, [])][:_MOST_KEPT]


def is_repeat(request: HttpRequest) -> bool:
    return request.method == "POST" and _fingerprint(request) in request.session.get(_DONE, [])


def turn_back(to: str) -> HttpResponse:
    """Redirect to a page that includes accounts/repeated.html, which says that nothing was issued."""
    return redirect(f"{to}?repeated")


def _fingerprint(request: HttpRequest) -> str:
    return salted_hmac(_DONE, f"{request.path}?{request.POST.urlencode()}", algorithm="sha256").hexdigest()
