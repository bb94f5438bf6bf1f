from django.urls import reverse

from ftc.notices import claims
from ftc.notices.models import Document
from ftc.settlement.models import Charge
from portal.billing import attachments
from portal.billing.disputes.models import Attachment
from portal.intake.models import Upload
from portal.records import operations
from tests.support import billing, make
from tests.support.access import as_everyone
from tests.support.portal import run_jobs
from tests.support.settlement import shared_offset, trade

# Statuses for the owner, a teammate, an outsider, staff, a feed, and nobody.
ANYONE, OWNERS, STAFF = (200, 200, 200, 200, 200, 401), (200, 200, 404, 200, 404, 401), (404, 404, 404, 200, 404, 401)
WHO = {
    ANYONE: "account customers ledger adjustments deadlines deviation-month offsets transactions replay reserves",
    OWNERS: "charge-versions charge-version charge-corrections what-if statement-file line adjustment deviation-runs "
    "dispute-attachment dispute-letter notice-document settlement-versions settlement-version",
    STAFF: "users unissued-months drafts penalties deviation-patterns upload upload-file imports mappings",
}
ROUTES = {f"api-{name}": statuses for statuses, names in WHO.items() for name in names.split()}
SECRETS = (b"RIDGE", b"Ridge Wind", b"SECRET-1", b"4500.00", b"24.18")


def test_each_role_gets_only_what_it_may(people, client):
    charge, file, at = billing.issued(people), attachments.Upload("log.txt", b"RIDGE"), make.at("12:55")
    dispute = billing.dispute(people, files=[file])
    decision = billing.decide(people, dispute, "upheld").decision
    claims.notify(people.owner.user, charge, "L1", at, at, "Ice", make.NOW, [file])
    upload = Upload.objects.create(name="RIDGE.csv", size=5, sha256=file.sha256, by=people.staff.user, sent_at=at)
    for dataset in (trade(name="SECRET-1"), shared_offset(ridge=10, vale="23.579")):
        operations.store(dataset, "a test", make.NOW)
    run_jobs()
    billing.correct(("13:00", "13:05", 100))
    settled, statement = Charge.objects.get(kind="intertie").pk, dispute.line.statement_id
    arguments = {
        **{name: [charge.pk] for name in ("charge-versions", "charge-corrections", "what-if")},
        **{name: [upload.pk] for name in ("upload", "upload-file")},
        "charge-version": [charge.pk, 1],
        "statement-file": [statement],
        "line": [statement, 1],
        "adjustment": [dispute.customer_id, "ftc", charge.pk],
        "dispute-attachment": [dispute.pk, Attachment.objects.get().pk],
        "dispute-letter": [dispute.pk, decision.pk],
        "notice-document": [Document.objects.get().pk],
        "settlement-versions": [settled],
        "settlement-version": [settled, 1],
    }
    for route, statuses in ROUTES.items():
        url = reverse(route, args=arguments.get(route.removeprefix("api-"), []))
        responses = as_everyone(people, client, f"{url}?resource=RIDGE&month=2025-06&at=2025-06-10T13:00")
        assert tuple(response.status_code for response in responses.values()) == statuses, route
        for name, response in responses.items():
            if name in ("outsider", "feed", "nobody"):
                assert not [secret for secret in SECRETS if secret in response.content], (route, name)
            if response.status_code != 200:
                assert set(response.json()) == {"detail", "problems"}
