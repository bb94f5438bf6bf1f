"""The pages on which notes are written, corrected and withdrawn. They do not exist for BPA's staff."""

from contextlib import suppress

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.views.decorators.http import require_http_methods

from portal.accounts import gate
from portal.accounts.models import User
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.notes import operations, queries
from portal.notes.forms import CorrectForm, NoteFilter, WriteForm
from portal.notes.models import Attachment, Note, Revision
from portal.web.forms import MomentField

PAGE_SIZE = 50
_COLUMNS = [
    Column("when", "at", "When"),
    Column("customer", "customer__name"),
    columns.text("plant", "plant", "Plant"),
    columns.text("note", "text", "Note"),
    Column("written", lambda each: each.provenance),
    Column("withdrawn", "is_withdrawn"),
]
_STEPS = {"withdraw": operations.withdraw, "restore": operations.restore}


@require_http_methods(["GET", "HEAD", "POST"])
def note_list(request: HttpRequest) -> HttpResponse:
    """List notes, and take a new one. The query's `plant` and `at` fill the form in."""
    user, plant, at = gate.customers_person(request.user), request.GET.get("plant", ""), None
    with suppress(ValidationError):
        at = MomentField().clean(request.GET.get("at"))
    form = WriteForm(user, request.POST if request.method == "POST" else None, plant, at)
    if form.is_valid():
        try:
            saved = form.save(timezone.now())
            query = {"plant": saved.plant} if plant and saved.plant else {}
            return redirect(f"{reverse('notes')}?{urlencode(query | {'saved': saved.pk})}")
        except ValidationError as error:
            form.add_error(None, error)
    filters, saved_id = NoteFilter(user, request.GET), request.GET.get("saved", "")
    notes = filters.notes().prefetch_related("attachments")
    context = {
        "form": form,
        "list": Listing(request, "Notes", _COLUMNS, notes, form=filters, size=PAGE_SIZE, is_private=True),
        "saved": queries.notes(user).filter(pk=int(saved_id[:18])).first() if saved_id.isdecimal() else None,
    }
    return pages.respond(request, "notes/list.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def note_detail(request: HttpRequest, pk: int) -> HttpResponse:
    user, refusal = gate.customers_person(request.user), ""
    note = get_object_or_404(queries.notes(user), pk=pk)
    is_correction = request.method == "POST" and request.POST.get("step") not in _STEPS
    form = CorrectForm(user, note, request.POST if is_correction else None)
    if request.method == "POST" and not form.errors:
        try:
            _take(request, user, note, form)
            return redirect(f"{note.get_absolute_url()}?saved")
        except ValidationError as error:
            refusal = " ".join(error.messages)
            note.refresh_from_db()
    context = {
        "note": note,
        "form": form,
        "refusal": refusal,
        "revisions": gate.visible(user, Revision).filter(note=note).select_related("author").order_by("-number"),
        "attachments": gate.visible(user, Attachment).filter(note=note).select_related("by").order_by("pk"),
    }
    return render(request, "notes/detail.html", context, status=400 if refusal or form.errors else 200)


def _take(request: HttpRequest, user: User, note: Note, correction: CorrectForm) -> None:
    if correction.is_bound:
        correction.save(timezone.now())
    else:  # neither step loses any words, so a second click or a stale page does no harm
        _STEPS[request.POST["step"]](user, note, timezone.now())
