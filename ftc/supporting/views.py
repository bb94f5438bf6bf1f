"""The download of one charge, and the pages for ranges."""

from datetime import timedelta

from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from ftc.charges.access import signed_in
from ftc.supporting import operations, queries
from ftc.supporting.forms import RangeForm
from ftc.supporting.models import Export
from portal.accounts.models import User
from portal.core import clock
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing

PAGE_SIZE = 25
_COLUMNS = [
    Column("of", str, "Of"),
    columns.text("customer", "customer__name"),
    columns.text("resource", "resource__name"),
    Column("asked", "requested_at", "Asked for"),
    Column("state", "state"),
    columns.dollars("total", lambda each: each.cents if each.is_ready else None, "Total", "cents"),
    columns.text("manifest_sha256", "manifest_sha256", "Manifest SHA-256"),
]


def attachment(user: User, export: Export) -> FileResponse:
    file = operations.hand_over(user, export, timezone.now())
    response = FileResponse(file, as_attachment=True, filename=export.file_name, content_type="application/zip")
    response["Touchline-Manifest-SHA256"] = export.manifest_sha256
    return response


@require_GET
def charge_supporting_data(request: HttpRequest, pk: int) -> HttpResponseBase:
    user, version = signed_in(request), queries.version(request.user, pk, request.GET.get("version"))
    try:
        export = operations.for_version(user, version, timezone.now())
        return attachment(user, export) if export.is_ready else redirect(export)
    except (operations.GoneError, operations.BusyError) as error:
        return _refusal(request, error)


@require_http_methods(["GET", "HEAD", "POST"])
def export_list(request: HttpRequest) -> HttpResponse:
    now, posted = timezone.now(), request.method == "POST"
    today = clock.pacific_date(now)
    initial: dict[str, object] = {"first": today - timedelta(days=30), "last": today}
    initial |= {name: value for name, value in request.GET.dict().items() if value}
    form = RangeForm(request.POST if posted else None, request.user, initial=initial)
    if posted and form.is_valid():
        try:
            return redirect(form.ask(signed_in(request), now))
        except operations.BusyError as error:
            form.add_error(None, str(error))
    exports, wanted = queries.exports(request.user), request.GET.get("sum", "").strip().lower()
    if wanted:
        exports = exports.filter(manifest_sha256=wanted) if wanted.isalnum() else exports.none()
    listing = Listing(request, "Downloads", _COLUMNS, exports, size=PAGE_SIZE, keeps=["sum"])
    context = {"form": form, "wanted": wanted, "list": listing}
    return pages.respond(request, "supporting/list.html", context, status=400 if posted else 200)


@require_safe
def export_detail(request: HttpRequest, pk: int) -> HttpResponse:
    export, gone = get_object_or_404(queries.exports(request.user), pk=pk), ""
    try:
        if export.is_ready:
            operations.check(signed_in(request), export, timezone.now())
    except operations.GoneError as error:
        gone = str(error)
    return render(request, "supporting/export.html", {"export": export, "gone": gone})


@require_GET
def export_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    try:
        return attachment(signed_in(request), get_object_or_404(queries.exports(request.user), pk=pk))
    except operations.GoneError as error:
        return _refusal(request, error)


def _refusal(request: HttpRequest, error: Exception) -> HttpResponse:
    status = 410 if isinstance(error, operations.GoneError) else 429
    return render(request, "supporting/refused.html", {"why": str(error)}, status=status)
