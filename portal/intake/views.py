"""The upload page, one upload's preview, and the history of imports."""

from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import downloads, trail
from portal.billing import attachments
from portal.billing.approvals import queries as approvals
from portal.intake import history, jobs, reading
from portal.intake.forms import MOST_BYTES, ConfirmForm, FileForm, OtherNameForm, SettingsForm
from portal.intake.models import Mapping, State, Upload
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.records import naming
from portal.records.models import OtherName
from portal.records.voiding import queries as voiding
from portal.web import uploads

PAGE_SIZE = 25
_UPLOADS = [
    columns.text("file", "name", "File"),
    columns.text("reason", "reason"),
    Column("sent", "sent_at", "Sent"),
    columns.text("by", "by__username", "By"),
    Column("status", lambda each: "Voided" if each.is_voided else each.standing, "Status", "state"),
    columns.number("bytes", "size", "Size"),
    Column("sha256", "sha256"),
]
_MAPPINGS = [
    columns.text("name", "name", "Name"),
    Column("settings", lambda each: reading.in_words(each.settings), "Settings"),
    columns.links(),
]
_NAMES = [columns.text("name", "name", "Name"), columns.text("resource", "resource", "Stands for"), columns.links()]


@uploads.limited(MOST_BYTES)
@require_http_methods(["GET", "HEAD", "POST"])
def upload_list(request: HttpRequest) -> HttpResponse:
    staff, now, sent = gate.staff(request.user), timezone.now(), request.method == "POST"
    form = FileForm(request.POST if sent else None, request.FILES if sent else None, label_suffix="")
    if form.is_valid():
        sent_now = _receive(form, staff, now)
        return redirect(sent_now[0] if len(sent_now) == 1 else f"{request.path}?with={sent_now[0].pk}")
    rows = gate.visible(staff, Upload).select_related("by").defer("preview").order_by("-pk")
    if first := rows.filter(pk=one[:18]).first() if (one := request.GET.get("with", "")).isdecimal() else None:
        rows = rows.filter(sent_at=first.sent_at).order_by("pk")
    rows = rows.annotate(is_voided=Q(origin__in=list(voiding.voided())))
    listing = Listing(request, "Uploads", _UPLOADS, rows, size=PAGE_SIZE, keeps=["with"])
    is_busy = first and any(each.is_busy for each in listing.page)
    context = {"form": form, "list": listing, "together": first, "is_busy": is_busy}
    return pages.respond(request, "intake/uploads.html", context, status=400 if sent else 200)


def _receive(form: FileForm, staff: User, now: datetime) -> list[Upload]:
    """Keep what was sent, and start to read it."""
    mapping, rows = form.cleaned_data["mapping"], []
    for kept in form.uploads():
        attachments.keep(kept)
        rows.append(Upload(name=kept.plain_name, size=len(kept.content), sha256=kept.sha256, by=staff, sent_at=now))
    with transaction.atomic():
        for upload in rows:
            upload.settings = mapping.settings if mapping else {}
            jobs.start(upload, State.READING, now)
    return rows


@require_http_methods(["GET", "HEAD", "POST"])
def upload_detail(request: HttpRequest, pk: int) -> HttpResponse:
    staff, sent = gate.staff(request.user), request.method == "POST"
    upload = get_object_or_404(gate.visible(staff, Upload), pk=pk)
    step = next((name for name in ("confirm", "discard", "again") if name in request.POST), None)
    settings = SettingsForm(request.POST if sent and not step else None, upload)
    data, initial = request.POST if step == "confirm" else None, {"confirm": upload.attempt}
    form = ConfirmForm(data, upload=upload, initial=initial, label_suffix="")
    if step in ("discard", "again") or form.is_valid() or settings.is_valid():
        return redirect(upload.get_absolute_url() + ("" if _act(staff, pk, step, form, settings) else "?late"))
    context = {
        "upload": upload,
        "preview": {} if upload.state == State.READING else upload.preview,
        "figure": None if upload.is_busy else upload.preview.get("figure"),
        "step": jobs.step(upload),
        "asked": approvals.requests(staff).filter(link=upload.get_absolute_url()).last(),
        "void": voiding.voided().get(upload.origin_id) if upload.origin_id else None,
        "settings": settings,
        "given": list(zip(upload.settings, reading.described(upload.settings), strict=True)),
        "others": gate.visible(staff, Upload).filter(sent_at=upload.sent_at).count() - 1,
        "form": form,
    }
    return render(request, "intake/upload.html", context, status=400 if sent else 200)


@transaction.atomic
def _act(staff: User, pk: int, step: str | None, form: ConfirmForm, settings: SettingsForm) -> bool:
    """Take a step, and say whether it stands taken. A page that is out of date can take none."""
    upload, now = Upload.objects.select_for_update().get(pk=pk), timezone.now()
    if step == "confirm":
        if upload.attempt != form.cleaned_data["confirm"]:
            return False
        if upload.state == State.PREVIEWED:
            _confirm(upload, staff, form, now)
        return upload.state in (State.STORING, State.WAITING, State.STORED)
    if step == "discard":
        if upload.can_be_discarded:
            upload.state = State.DISCARDED
            upload.save(update_fields=["state"])
            trail.record(staff, "upload.discarded", upload.name, now)
        return upload.state == State.DISCARDED
    if not upload.can_be_read_again:
        return False
    upload.settings, upload.attempt = upload.settings if step else settings.settings(), upload.attempt + 1
    jobs.start(upload, State.READING, now)
    return True


def _confirm(upload: Upload, staff: User, form: ConfirmForm, now: datetime) -> None:
    upload.by, upload.reason = staff, form.cleaned_data["reason"]
    jobs.start(upload, State.STORING, now)
    if name := form.cleaned_data["save_as"]:
        before = Mapping.objects.filter(name=name).values_list("settings", flat=True).first()
        Mapping.objects.update_or_create(name=name, defaults={"settings": upload.settings})
        trail.record(staff, "mapping.saved", name, now, before=before or {}, after=upload.settings)


@require_GET
def original(request: HttpRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(gate.visible(request.user, Upload), pk=pk)
    if (content := attachments.read(upload.sha256)) is None:
        raise Http404
    return downloads.send(request, upload.name, content, "application/octet-stream", None, upload.get_absolute_url())


@require_safe
def import_list(request: HttpRequest) -> HttpResponse:
    staff, form = gate.staff(request.user), history.ImportFilter(request.GET, label_suffix="")
    source, at = ("source", "loaded_at") if request.GET.get("way") == history.TELEMETRY else ("after__source", "at")
    shown = [
        Column("id", "id"),
        columns.text("source", "source", "Source", source),
        Column("stored", "at", "Stored", at),
        Column("came_by", lambda row: row.label, "Came by"),
        Column("tables", lambda row: "; ".join(map(": ".join, row.tables.items())), "What it did"),
        Column("voided", lambda row: bool(row.void)),
        columns.links(),
    ]
    rows = partial(history.rows, staff)
    listing = Listing(request, "Imports", shown, form.records(staff), form=form, size=PAGE_SIZE, complete=rows)
    return pages.respond(request, "intake/imports.html", {"list": listing})


@require_http_methods(["GET", "HEAD", "POST"])
def mapping_list(request: HttpRequest) -> HttpResponse:
    staff = gate.staff(request.user)
    mappings, names = gate.visible(staff, Mapping).order_by("name"), gate.visible(staff, OtherName)
    form, now = OtherNameForm(request.POST if "other" in request.POST else None), timezone.now()
    if form.is_valid():
        naming.remember({form.cleaned_data["other"]: form.cleaned_data["resource"]}, staff, now)
    if request.method == "POST" and not form.errors:
        with transaction.atomic():
            for each in mappings.select_for_update():
                if str(each.pk) == request.POST.get("delete"):
                    trail.record(staff, "mapping.deleted", each.name, now, before=each.settings)
                    each.delete()
            for row in names.filter(name=request.POST.get("forget", "").replace("\0", "")):
                naming.forget(row, staff, now)
        return redirect("mappings")
    context = {
        "form": form,
        "list": Listing(request, "Mappings", _MAPPINGS, mappings, complete=_described),
        "names": Listing(request, "Other names", _NAMES, names.order_by("resource", "name"), prefix="names"),
    }
    return pages.respond(request, "intake/mappings.html", context, status=400 if form.errors else 200)


def _described(mappings: list[Any]) -> list[Mapping]:
    for each in mappings:
        each.described = reading.described(each.settings)
    return mappings
