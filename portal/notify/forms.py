"""The form that adds a destination, with what to do at each service first."""

from typing import Any, NamedTuple

from django import forms

from portal.accounts.models import User
from portal.notify import addresses, queries, wire
from portal.notify.models import Service


class Guide(NamedTuple):
    field: str
    example_name: str
    steps: tuple[str, ...]


GUIDES: dict[str, Guide] = {
    Service.PUSH: Guide(
        "",
        "My phone",
        (
            "Open this page on the phone or computer that should be notified.",
            "On an iPhone or iPad, first tap Share and Add to Home Screen. Open Touchline from there, sign in, "
            "and come back to this page from Account.",
            "Press Add, and allow notifications. They then arrive with the page closed, unless the phone is silenced.",
        ),
    ),
    Service.SMS: Guide(
        "Mobile number",
        "Duty phone",
        ("Enter a North American mobile number. Each text has the alert's first line and a link.",),
    ),
    Service.TEAMS: Guide(
        "The workflow's address",
        "Control room channel",
        (
            "In Teams, open the channel's menu and choose Workflows.",
            "Choose the template that sends webhook alerts to a channel, and save it.",
            "Copy the address that it gives you, and paste all of it here.",
        ),
    ),
    Service.SLACK: Guide(
        "The webhook's address",
        "#control-room",
        (
            "In Slack's settings for apps, make an app for your workspace and turn on Incoming Webhooks.",
            "Add a webhook, and choose its channel.",
            "Copy the webhook's address, and paste it here.",
        ),
    ),
    Service.PAGERDUTY: Guide(
        "Integration key",
        "Wind on-call",
        (
            "In PagerDuty, open the service, then Integrations, and add Events API v2.",
            "Copy its Integration Key, and paste it here. If your account is in the EU, type eu and a space first.",
            "Each call-out opens a critical incident, and so does a test. Touchline does not resolve them.",
        ),
    ),
    Service.WEBHOOK: Guide(
        "The address to post to",
        "Alarm panel",
        (
            "Paste the address of a program that takes a JSON POST, and answers with a status from 200 to 299.",
            "The JSON has title, message, link and id. A repeat has the same id.",
        ),
    ),
}


class _NeverShown(forms.TextInput):
    """A field that comes back empty, even beside an error."""

    def format_value(self, value: Any) -> None:
        return None


class DestinationForm(forms.Form):
    name = forms.CharField(max_length=60, help_text="Your colleagues see this name.")
    owner = forms.TypedChoiceField(label="Whose it is", required=False, coerce=int, empty_value=None)
    address = forms.CharField(
        max_length=addresses.MOST_LENGTH,
        widget=_NeverShown({"autocomplete": "off", "spellcheck": "false"}),
        help_text="It is stored encrypted, and never shown again.",
    )

    def __init__(self, data: Any, user: User, service: str) -> None:
        super().__init__(data, label_suffix="")
        self.service, self.guide = service, GUIDES[service]
        self.fields["name"].widget.attrs["placeholder"] = self.guide.example_name
        self.fields["address"].label = self.guide.field
        shared = [(each.pk, f"Shared: {each}") for each in queries.companies(user)]
        if service == Service.PUSH:
            self.fields["address"].widget = _NeverShown({"type": "hidden"})
        if shared and service != Service.PUSH:
            self.fields["owner"].choices = [("", "Mine"), *shared]  # type: ignore[attr-defined]
        else:
            del self.fields["owner"]

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        if "://" in name:
            raise forms.ValidationError("The name is shown to others, so keep the address out of it.")
        return name

    def clean_address(self) -> addresses.Address:
        try:
            return addresses.read(self.service, self.cleaned_data["address"])
        except wire.RefusedError as error:
            raise forms.ValidationError(str(error)) from None
