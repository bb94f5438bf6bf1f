"""The queue, the form that files a dispute, and a dispute's files."""

from django.db.models import Count, Q, Sum
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_GET, require_http_methods, require_safe

from portal.accounts import gate
from portal.accounts.models import User
from portal.audit import downloads
from portal.billing import attachments, threads
from portal.billing.disputes import letter, operations, queries, workflow
from portal.billing.disputes.forms import FilingForm, QueueFilter
from portal.billing.disputes.models import ENDED, Attachment, State
from portal.billing.statements import queries as statements
from portal.billing.statements.operations import RefusedError
from portal.billing.statements.subledger import Subledger
from portal.documents.names import file_name
from portal.lists import columns, pages
from portal.lists.columns import Column
from portal.lists.listing import Listing
from portal.web import uploads

PAGE_SIZE = 50
takes_attachments = uploads.limited(attachments.FILES * attachments.FILE_BYTES)


@require_safe
def dispute_list(request: HttpRequest) -> HttpResponse:
    now, disputes = timezone.now(), queries.disputes(request.user)
    form = QueueFilter(request.GET, request.user, now)
    context = {
        "form": form,
        "list": Listing(request, "Disputes", _columns(request.user), form.apply(disputes), form=form, size=PAGE_SIZE),
        "today": workflow.today(now),
        "counts": disputes.exclude(state__in=ENDED).aggregate(
            open=Count("pk"),
            amount=Sum("cents", default=0),
            overdue=Count("pk", filter=Q(due_date__lt=workflow.today(now))),
            approval=Count("proposal"),
            unowned=Count("pk", filter=Q(owner=None)),
            asked=Count("pk", filter=Q(state=State.INFORMATION_REQUESTED)),
            decided=Count("pk", filter=Q(state=State.DECIDED)),
        ),
    }
    return pages.respond(request, "disputes/list.html", context)


def _columns(viewer: gate.Viewer) -> list[Column]:
    return [
        columns.text("number", "number", "Dispute"),
        columns.text("customer", "customer__name"),
        columns.text("charge", "line__title", "Charge"),
        Column("ground", lambda each: each.ground_text),
        Column("filed", "filed_at"),
        Column("state", "state", "State"),
        Column("outcome", "outcome"),
        Column("deadline", "due_date", "Deadline", optional=True),
        *([Column("owner", "owner__username", "Owner", optional=True)] if gate.is_staff(viewer) else []),
        columns.dollars("amount", "cents", "Amount"),
    ]


@takes_attachments
@require_http_methods(["GET", "HEAD", "POST"])
def file_dispute(request: HttpRequest, kind: str, item: int) -> HttpResponse:
    user, now, error = request.user, timezone.now(), ""
    line = statements.lines(user).filter(kind=kind, item=item).last()
    if not line or not isinstance(user, User) or not user.customer_id:
        raise Http404
    sent = request.method == "POST"
    form = FilingForm(line.of_kind, request.POST, request.FILES) if sent else FilingForm(line.of_kind)
    ticked = request.POST.getlist("parts")
    if form.is_valid():
        ground, amount = form.cleaned_data["ground"], form.cleaned_data["amount"]
        try:
            return redirect(operations.file(user, line.of_kind, item, ticked, ground, amount, form.message(), now))
        except RefusedError as refusal:
            error = str(refusal)
    parts = operations.disputable(Subledger(line.statement.customer_id, line.of_kind, now, line.account), item)
    statements.unlink_closed(user, [line])
    free = [part for part in parts if not part.taken_by]
    context = {
        "line": line,
        "form": form,
        "parts": parts,
        "free": free,
        "ticked": set(ticked) if sent else {part.key for part in free},
        "error": error,
    }
    return render(request, "disputes/file.html", context, status=400 if sent else 200)


@require_GET
def attachment(request: HttpRequest, pk: int, attachment_id: int) -> HttpResponse:
    found = get_object_or_404(gate.visible(request.user, Attachment), pk=attachment_id, event__dispute__pk=pk)
    return threads.download(request, found, found.event.dispute)


@require_GET
def decision_letter(request: HttpRequest, pk: int, decision_id: int) -> HttpResponse:
    decision = get_object_or_404(queries.decisions(request.user), pk=decision_id, event__dispute__pk=pk)
    dispute = decision.event.dispute
    name = file_name("decision", dispute.number, "after escalation" if decision.after_escalation else "", suffix="pdf")
    content = letter.as_pdf(decision)
    return downloads.send(request, name, content, "application/pdf", dispute.customer_id, dispute.get_absolute_url())
