"""What a release's stored data must still give in every later release. Wording may change, and keys may be added."""

import json
import re
from pathlib import Path

from ftc.settlement.models import Charge as Settled
from ftc.supporting.models import Export
from portal.accounts.models import User
from tests.releases import survey

_AMOUNT_OR_TIME = re.compile(r"-?\d+(\.\d+)?|\d{4}-\d\d-\d\dT[\d:.+-]+Z?")


def found(client):
    customers_users = User.objects.exclude(customer=None).order_by("pk")
    return {
        "amounts": amounts(survey.figures(client)),
        "downloads": survey.sums(client, survey.stored_downloads()),
        "seen by": {user.username: sorted(survey.figures(survey.client_of(user))) for user in customers_users},
    }


def amounts(answers):
    return {url: dict(_numbers(body, "")) for url, body in answers.items()}


def kept(found, expected):
    """Return the amounts that were found, without the keys that a later release has added."""
    return {url: {path: its.get(path) for path in expected.get(url, ())} for url, its in found.items()}


def _numbers(value, path):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(each, f"{path}/{key}")
    elif _AMOUNT_OR_TIME.fullmatch(str(value)):
        yield path, value


def write(folder):
    client = survey.staff_client()
    Path(folder, "expected.json").write_text(json.dumps(found(client), indent=1) + "\n")
    for export in Export.objects.all():
        name = "charge" if export.version_id else f"{export.kind}-range".removeprefix("ftc-")
        Path(folder, f"supporting-{name}.zip").write_bytes(export.path.read_bytes())
    for charge in Settled.objects.filter(current__rows__gt=0).order_by("-pk"):
        data = survey.get(client, f"/settlement/charges/{charge.pk}/supporting-data/")
        Path(folder, f"supporting-{charge.kind}.zip").write_bytes(data)
