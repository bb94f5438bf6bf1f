"""A kind of charge that gives the ledger only the least that it must."""

from dataclasses import replace
from types import SimpleNamespace

from portal.billing.kinds import KINDS, ChargeKind, Item, Panel
from portal.compat import dispute_panels
from tests.support import billing, make
from tests.support.portal import issue


class Intertie(ChargeKind):
    key, label = "test-intertie", "Intertie failure"

    def __init__(self, customer_id):
        self.customer_id, self.item = customer_id, Item(1, 1, "T1", "Transaction T1", make.at("09:00"), None, 70_000)

    def items(self, customer_id, now, account=None):
        return [self.item] if self.item and customer_id == self.customer_id else []

    def url(self, item_id, revision=None):
        return "/"


def test_it_is_issued_beside_ftc_corrected_disputed_and_decided(people, monkeypatch):
    kind = Intertie(people.owner.user.customer_id)
    monkeypatch.setitem(KINDS, kind.key, kind)
    billing.charge()
    (statement,) = issue(people.staff.user)
    assert [(line.kind, line.cents) for line in statement.lines.all()] == [(kind.key, 70_000), ("ftc", 450_000)]

    form = {"once": "1", "parts": "1", "ground": "liability", "text": "Not ours."}
    page = people.owner.client.post(f"/disputes/new/{kind.key}/1/", form, follow=True)
    filed = page.context["dispute"]
    kind.item = replace(kind.item, revision=2, cents=60_000)
    decision = billing.decide(people, filed, "adjusted", 5_000).decision
    assert billing.net(people) == 505_000
    credit = decision.statement
    urls = [f"{credit.get_absolute_url()}{end}" for end in ("", "lines/1/", "download.pdf", "download.xlsx")]
    urls += [filed.get_absolute_url(), f"{filed.get_absolute_url()}letters/{decision.pk}/"]
    assert {people.owner.client.get(url).status_code for url in urls} == {200}

    kind.item = None
    assert [each.cents for each in issue(people.staff.user)] == [-55_000]


def test_a_panel_can_still_be_registered_apart_from_its_kind_before_it_or_after(monkeypatch):
    monkeypatch.setattr(ChargeKind, "evidence", ChargeKind.evidence)
    monkeypatch.setattr(dispute_panels, "_makers", {})
    kind = Intertie(1)
    dispute = SimpleNamespace(line=SimpleNamespace(of_kind=kind))
    assert dispute_panels.of(None, dispute) is None
    dispute_panels.register(kind.key, lambda viewer, dispute: Panel("before.html"))
    monkeypatch.setitem(KINDS, kind.key, kind)
    assert kind.evidence(None, dispute) == Panel("before.html")
    dispute_panels.register(kind.key, lambda viewer, dispute: Panel("after.html"))
    assert dispute_panels.of(None, dispute) == Panel("after.html")
