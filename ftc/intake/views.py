"""The upload page, one upload's preview, and the history of imports."""

from django.core.paginator import Paginator
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from ftc.disputes import attachments
from ftc.intake import history, jobs, reading
from ftc.intake.forms import MOST_BYTES, ConfirmForm, FileForm, SettingsForm
from ftc.intake.models import Mapping, State, Upload
from portal import uploads
from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import downloads, trail

PAGE_SIZE = 25


@uploads.limited(MOST_BYTES)
@require_http_methods(["GET", "HEAD", "POST"])
def upload_list(request: HttpRequest) -> HttpResponse:
    staff, now, sent = gate.staff(request.user), timezone.now(), request.method == "POST"
    form = FileForm(request.POST if sent else None, request.FILES if sent else None, label_suffix="")
    if form.is_valid():
        file, mapping = form.cleaned_data["file"], form.cleaned_data["mapping"]
        kept = attachments.Upload(file.name, file.read())
        attachments.keep(kept)
        upload = Upload(name=kept.plain_name, size=file.size, sha256=kept.sha256, by=staff, sent_at=now)
        upload.settings = mapping.settings if mapping else {}
        with transaction.atomic():
            jobs.start(upload, State.READING, now)
        return redirect(upload)
    rows = gate.visible(staff, Upload).select_related("by").defer("preview").order_by("-pk")
    context = {"form": form, "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page"))}
    return render(request, "intake/uploads.html", context, status=400 if sent else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    staff, sent = gate.staff(request.user), request.method == "POST"
    upload, confirms = get_object_or_404(gate.visible(staff, Upload), pk=pk), "confirm" in request.POST
    settings = SettingsForm(request.POST if sent and not confirms else None, upload)
    initial = {"confirm": upload.attempt}
    form = ConfirmForm(request.POST if confirms else None, upload=upload, initial=initial, label_suffix="")
    if form.is_valid() or settings.is_valid():
        _act(staff, pk, form, settings)
        return redirect(upload)
    context = {
        "upload": upload,
        "preview": {} if upload.state == State.READING else upload.preview,
        "figure": None if upload.is_busy else upload.preview.get("figure"),
        "step": jobs.step(upload),
        "settings": settings,
        "form": form,
    }
    return render(request, "intake/upload.html", context, status=400 if sent else 200)


@transaction.atomic
def _act(staff: User, pk: int, form: ConfirmForm, settings: SettingsForm) -> None:
    """A form that is sent twice, or from a page that is out of date, does nothing."""
    upload, now = Upload.objects.select_for_update().get(pk=pk), timezone.now()
    if settings.is_bound and upload.state in (State.PREVIEWED, State.REFUSED):
        upload.settings, upload.attempt = settings.settings(), upload.attempt + 1
        jobs.start(upload, State.READING, now)
    elif form.is_bound and (upload.state, upload.attempt) == (State.PREVIEWED, form.cleaned_data["confirm"]):
        upload.by, upload.reason = staff, form.cleaned_data["reason"]
        jobs.start(upload, State.STORING, now)
        if name := form.cleaned_data["save_as"]:
            Mapping.objects.update_or_create(name=name, defaults={"settings": upload.settings})
            trail.record(staff, "mapping.saved", name, now, after=upload.settings)


@require_GET
def original(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(gate.visible(request.user, Upload), pk=pk)
    if (content := attachments.read(upload.sha256)) is None:
        raise Http404
    return downloads.send(request, upload.name, content, "application/octet-stream", None, upload.get_absolute_url())


@require_safe
def import_list(request: HttpRequest) -> HttpResponse:
    staff, form = gate.staff(request.user), history.ImportFilter(request.GET, label_suffix="")
    page = Paginator(form.records(staff), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"form": form, "page": page, "rows": history.rows(staff, page)}
    return render(request, "intake/imports.html", context, status=200 if form.is_valid() else 400)


@require_http_methods(["GET", "HEAD", "POST"])
def mapping_list(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    mappings = gate.visible(staff, Mapping).order_by("name")
    if request.method == "POST":
        with transaction.atomic():
            for each in mappings.select_for_update():
                if str(each.pk) == request.POST.get("delete"):
                    trail.record(staff, "mapping.deleted", each.name, timezone.now(), before=each.settings)
                    each.delete()
        return redirect("mappings")
    return render(request, "intake/mappings.html", {"mappings": [(m, reading.described(m.settings)) for m in mappings]})
