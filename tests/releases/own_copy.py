"""A customer's own simulated copy, made through its pages, and what must hold of it in every later release."""

import json
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ftc.claims.models import Claim
from portal.accounts import operations as accounts
from portal.accounts.models import Customer, User
from portal.core import facts
from portal.jobs import queue
from portal.notify import addresses
from portal.notify.callouts.models import Turn
from portal.notify.models import Destination
from portal.records import compaction, reports
from portal.records import operations as records
from portal.records.models import Import, Invoice, ReportBlock, Resource, Void
from portal.records.voiding import operations as voiding
from tests.ftc.invoices.test_pages import enter
from tests.releases import promises, story, survey
from tests.support import billing, callouts, claims, downloads, make, notes, portal, standin

COMPANY, NOTE = "Ridge Wind LLC", "Simulated. Dispatch called at 13:05 — late."
PHONE = "503 555 0142"  # reserved for fiction, and no gateway is set up
ACKS = [facts.Ack("RIDGE", make.at("13:00") + timedelta(seconds=4 * n), n > 20, level2=False) for n in range(60)]
BPAS = b"resource,start,mw,seconds\nRIDGE,2025-06-10T13:20-07:00,124,60\n"


def tell():
    ridge = Customer.objects.get(name=COMPANY)
    accounts.add_user("analyst", "analyst", ridge, story.NOW)
    portal.assess(make.resource(), billing.limit(), meter=make.readings(("12:00", "16:00", 112)), midc=billing.INDEX)
    _telemetry_and_a_void()
    who = SimpleNamespace(user=(user := User.objects.get(username="analyst")), client=survey.client_of(user))
    notes.write(who, NOTE, "2025-06-10 13:05")
    callouts.turn(standin.destination(user, "sms", PHONE, ridge))
    invoice = enter(who, "4600")
    who.client.post(reverse("invoice-supply", args=[invoice.pk]), {"file": SimpleUploadedFile("simulated.csv", BPAS)})
    claim = claims.send(who, claims.draft(who, invoice, signed="Simulated"))
    claims.step(who, claim, "credited", "2025-08-01", amount="40.01")


def _telemetry_and_a_void():
    records.store(facts.Dataset(acks=ACKS), story.SOURCE, story.NOW)
    compaction.compact(story.NOW)
    portal.assess(meter=make.readings(("13:00", "13:15", 124)))
    voiding.void_import(Import.objects.latest("pk"), User.objects.get(username="admin"), "Simulated.", story.NOW)
    portal.run_jobs()


def _found():
    client = survey.client_of(User.objects.get(username="analyst"))
    urls = ["/api/v1/charges/", "/api/v1/claims/", f"/api/v1/invoices/{Invoice.objects.get().pk}/"]
    answers = {url: json.loads(survey.get(client, url)) for url in urls}
    return client, {"amounts": promises.amounts(answers), "downloads": survey.sums(client, survey.stored_downloads())}


def write(folder):
    Path(folder, "own-expected.json").write_text(json.dumps(_found()[1], indent=1) + "\n")


def check(release, scratch):
    expected, (client, found) = json.loads(Path(release, "own-expected.json").read_text()), _found()
    assert promises.kept(found["amounts"], expected["amounts"]) == expected["amounts"]
    assert found["downloads"] == expected["downloads"]
    claim = Claim.objects.get()
    for url, words in (("/notes/", NOTE), (claim.get_absolute_url(), "$40.01"), ("/today/", "Today")):
        assert words in survey.get(client, url).decode(), url
    (evidence := scratch / "evidence.zip").write_bytes(claims.files(SimpleNamespace(client=client), claim)["zip"])
    assert downloads.differences(evidence) == []
    called = Destination.objects.get(pk=Turn.objects.get().channel_id)
    assert addresses.unseal(called.sealed) == addresses.read("sms", PHONE)
    packed = reports.between("acks", [Resource.objects.get().pk], make.at("13:00"), make.at("14:00"))
    assert ReportBlock.objects.exists()
    assert [(each.at, each.level1) for each in packed] == [(each.at, each.level1) for each in ACKS]
    voiding.undo(Void.objects.get(), User.objects.get(username="admin"), "A test.", story.NOW)
    queue.run_due(lambda: story.NOW)
    assert [each.current.cents for each in portal.standing()] == [6000_00]
