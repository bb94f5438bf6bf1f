"""What people type into a dispute, and the filters on the queue."""

from datetime import datetime
from decimal import Decimal
from typing import Any
from uuid import uuid4

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Q, QuerySet

from portal.accounts import gate
from portal.billing import attachments, money
from portal.billing.attachments import Upload
from portal.billing.disputes import queries, workflow
from portal.billing.disputes.models import ENDED, OTHER_GROUND, Dispute, Outcome, State
from portal.billing.disputes.thread import MOST_TEXT, Message
from portal.billing.kinds import ChargeKind


class DollarsField(forms.RegexField):
    """A field that takes dollars as people write them, and gives cents."""

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(
            r"^\$?\s*(\d{1,12}|\d{1,3}(,\d{3}){1,3})?(\.\d{1,2})?(?<=\d)$",
            label=label,
            help_text=help_text,
            required=False,
            strip=True,
            widget=forms.TextInput({"inputmode": "decimal", "autocomplete": "off"}),
            error_messages={"invalid": "Enter dollars and cents, such as 1,250.00."},
        )

    def clean(self, value: Any) -> int | None:
        text = super().clean(value)
        return money.cents(Decimal(text.lstrip("$").replace(",", ""))) if text else None


class _ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    widget = _ManyFiles({"data-most-bytes": attachments.FILE_BYTES, "data-most-files": attachments.FILES})

    def clean(self, value: list[UploadedFile] | None) -> list[Upload]:
        files = value or []
        if len(files) > attachments.FILES:
            raise forms.ValidationError(f"Attach at most {attachments.FILES} files at a time.")
        for file in files:
            if not file.size or file.size > attachments.FILE_BYTES:
                fault = f"larger than {attachments.FILE_BYTES >> 20} MB" if file.size else "empty"
                raise forms.ValidationError(f"{file.name} is {fault}.")
        return [Upload(file.name or "", file.read()) for file in files]


class TextField(forms.CharField):
    def __init__(self, label: str, *, required: bool = True, help_text: str = "") -> None:
        widget = forms.Textarea({"rows": 5})
        super().__init__(label=label, required=required, help_text=help_text, max_length=MOST_TEXT, widget=widget)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class _Sent(forms.Form):
    once = forms.CharField(widget=forms.HiddenInput, max_length=64, initial=lambda: uuid4().hex)

    def message(self) -> Message:
        return Message(self.cleaned_data["text"], self.cleaned_data.get("attached", ()), self.cleaned_data["once"])


class MessageForm(_Sent):
    text = TextField("Message", required=False)
    attached = FilesField(label="Attachments", required=False, help_text=attachments.LIMITS)


class FilingForm(_Sent):
    ground = forms.ChoiceField()
    amount = DollarsField("Amount in dispute, $", "Leave it blank to dispute all that you have ticked.")
    text = TextField("Your statement", help_text="What happened, and what you ask for.")
    attached = FilesField(label="Attachments", required=False, help_text=attachments.LIMITS)

    def __init__(self, kind: ChargeKind, *sent: Any) -> None:
        super().__init__(*sent)
        self.fields["ground"] = forms.ChoiceField(choices=[("", "Choose one"), *kind.grounds, OTHER_GROUND])


class DecisionForm(_Sent):
    outcome = forms.ChoiceField(
        choices=[
            ("", "Choose one"),
            (Outcome.UPHELD.value, "Upheld: the charge stands"),
            (Outcome.ADJUSTED.value, "Adjusted: corrections, and any further credit"),
            (Outcome.WAIVED.value, "Waived: the amount in dispute is credited"),
        ]
    )
    relief = DollarsField("Further credit, $", "For Adjusted only, and on top of any correction.")
    text = TextField("Reason", help_text="The customer reads this in the letter.")


class QueueFilter(forms.Form):
    state = forms.ChoiceField(required=False)
    owner = forms.ChoiceField(required=False)

    def __init__(self, data: Any, viewer: gate.Viewer, now: datetime) -> None:
        super().__init__(data)
        is_staff = gate.is_staff(viewer)
        self.states = {
            "": ("Open", ~Q(state__in=ENDED)),
            "overdue": ("Overdue", Q(due_date__lt=workflow.today(now))),
            **({"approval": ("Awaiting a second approver", Q(proposal__isnull=False))} if is_staff else {}),
            **{state.value: (state.label, Q(state=state)) for state in State},
            "all": ("All", Q()),
        }
        self.fields["state"] = forms.ChoiceField(
            required=False, choices=[(key, s[0]) for key, s in self.states.items()]
        )
        if is_staff:
            owners = [("", "Anyone"), ("none", "Nobody"), *((str(user.pk), user.username) for user in queries.owners())]
            self.fields["owner"] = forms.ChoiceField(required=False, choices=owners)
        else:
            del self.fields["owner"]

    def apply(self, disputes: QuerySet[Dispute]) -> QuerySet[Dispute]:
        if not self.is_valid():
            return disputes.none()
        if owner := self.cleaned_data.get("owner"):
            disputes = disputes.filter(owner=None if owner == "none" else owner)
        return disputes.filter(self.states[self.cleaned_data["state"]][1])
