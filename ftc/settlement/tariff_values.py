"""Adding a tariff value, as a change that the approval rule sees."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.urls import reverse

from portal.accounts import installation
from portal.accounts.models import User
from portal.billing.approvals import actions, effects
from portal.core import clock, facts
from portal.core.tariff import PARAMETERS
from portal.records import operations as records

ADD = "tariff.add"


def connect() -> None:
    actions.register(actions.Action(ADD, add, slow=True))  # it can bear on every charge


def change(value: facts.TariffValue) -> actions.Change:
    details = {"parameter": value.parameter, "start": clock.iso(value.start), "value": value.value}
    label, day = PARAMETERS[value.parameter].label, clock.day_text(clock.pacific_date(value.start))
    summary = f"Set “{label}” to {value.value} from {day}"
    return actions.Change(ADD, details | {"source": value.source}, summary, why=value.source, link=reverse("tariff"))


def add(author: User | None, details: actions.Details, now: datetime) -> dict[str, object]:
    """Store the value. Return it, with the one of the same day that it replaced."""
    start = datetime.fromisoformat(details["start"])
    value = facts.TariffValue(details["parameter"], start, details["value"], details["source"])
    changes = records.store(
        facts.Dataset(tariff=[value]),
        f"a value entered by {installation.managers_text()}",
        now,
        by=author,
        why=value.source,
    )
    if not changes.any:
        raise ValidationError("Nothing was changed, because that value is stored already, with that day and source.")
    return {"value": value, "replaced": changes.corrections[0].before if changes.corrections else None}


def effect_of(value: facts.TariffValue, now: datetime) -> effects.Effect:
    """Return what the value would do to the charges. Raise ValidationError if it is stored already."""
    return effects.rehearse(lambda: add(None, change(value).details, now), now)
