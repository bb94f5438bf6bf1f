"""Everything that an installation holds and hands out, in a form that can be compared with another's."""

import hashlib
import json
from pathlib import Path

from django.apps import apps
from django.test import Client
from django.urls import reverse

from ftc.charges.models import Version
from ftc.claims.models import File
from ftc.close.models import BillingFile
from ftc.notices.models import Document
from ftc.settlement.models import Version as Settled
from ftc.supporting.models import Export
from portal.accounts.models import User
from portal.billing.disputes.models import Attachment, Decision
from portal.billing.statements.exports import FORMATS
from portal.billing.statements.models import Statement
from portal.intake.models import Upload

# Not kept by a backup, or written by an upgrade.
UNCOMPARED = {"sessions.Session", "signin.Visit", "signin.Attempt", "ops.Heartbeat"}
UNCOMPARED |= {"contenttypes.ContentType", "auth.Permission"}


def rows():
    """Through today's models, which the backup's own code does not use."""

    def plain(value):
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else repr(value)

    return {
        model._meta.label: sorted(
            json.dumps(row, sort_keys=True, default=plain) for row in model._base_manager.values()
        )
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label not in UNCOMPARED
    }


def client_of(user):
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    return client


def staff_client():
    return client_of(User.objects.filter(role="staff").earliest("pk"))


def get(client, url):
    response = client.get(url)
    assert response.status_code == 200, (url, response.status_code)
    return response.getvalue()


def figures(client):
    """The API's answer for every charge, statement and dispute."""
    found = {}
    for route in ("charges", "settlements", "statements", "disputes"):
        page = {"next": f"/api/v1/{route}/"}
        while page["next"]:
            page = json.loads(get(client, page["next"]))
            for url in (f"/api/v1/{route}/{each['id']}/" for each in page["results"]):
                found[url] = json.loads(get(client, url))
    return found


def stored_downloads():
    """Those that are kept as bytes, which no later release may change."""
    return [
        *(reverse("dispute-attachment", args=[each.event.dispute_id, each.pk]) for each in Attachment.objects.all()),
        *(reverse("notice-document", args=[each.pk]) for each in Document.objects.all()),
        *(reverse("upload-file", args=[each.pk]) for each in Upload.objects.all()),
        *(reverse("export-file", args=[each.pk]) for each in Export.objects.all()),
        *(each.get_absolute_url() for each in BillingFile.objects.all()),
        *(reverse("claim-file", args=[each.event.claim_id, each.pk]) for each in File.objects.all()),
    ]


def supporting_data():
    return [
        f"{reverse(route, args=[each.charge_id])}?version={each.number}"
        for route, model in (("charge-supporting-data", Version), ("settlement-supporting-data", Settled))
        for each in model.objects.all()
    ]


def documents():
    return [
        *(reverse("statement-file", args=[each.pk, suffix]) for each in Statement.objects.all() for suffix in FORMATS),
        *(reverse("dispute-letter", args=[each.event.dispute_id, each.pk]) for each in Decision.objects.all()),
    ]


def sums(client, urls):
    return {url: hashlib.sha256(get(client, url)).hexdigest() for url in urls}


def take():
    """The rows come first, because a download adds to the audit trail."""
    before, client = rows(), staff_client()
    downloads = sums(client, [*stored_downloads(), *supporting_data(), *documents()])
    return {"rows": before, "figures": figures(client), "downloads": downloads}


def write(path):
    Path(path).write_text(json.dumps(take()))
