"""What a customer sees of a cost in each of its states, over every route."""

import io
import re
import zipfile
from datetime import date
from itertools import product

import pytest
from django.db import transaction
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from ftc.notices import costs
from ftc.notices.models import Cost, Document
from portal.billing.attachments import Upload
from portal.billing.statements import operations
from portal.billing.statements.models import Statement
from tests.support import billing
from tests.support.notices import reminded
from tests.support.portal import issue

JUNE, DAY, CENTS = date(2025, 6, 1), date(2025, 6, 10), 777_777
SECRETS = re.compile(rb"7,?777\.77|SECRET|(Reliability penalty|Alternative measure) \d")
FILES = ("pdf", "xlsx", "csv")
either_kind = pytest.mark.parametrize("kind", ["measure", "penalty"])


def record(people, kind, charge):
    staff, ridge, now = people.staff.user, people.owner.user.customer, timezone.now()
    if kind == "measure":
        return costs.record_measure(staff, ridge, DAY, CENTS, "SECRET", now, charge, [Upload("a.txt", b"SECRET")])
    penalty = costs.self_report(staff, "SECRET-1", DAY, now)
    cost = costs.add_customer(staff, penalty, ridge, "SECRET", now, charge)
    costs.add_documents(staff, cost, "SECRET", [Upload("a.txt", b"SECRET")], now)
    costs.find(staff, penalty, costs.Findings(DAY, "WECC", "SECRET", CENTS, {cost.pk: 10**6}), "", now)
    return Cost.objects.get(pk=cost.pk)


def give_notice(people, cost):
    costs.give_notice(people.staff.user, cost, DAY, timezone.now())


def withdraw(people, cost):
    costs.withdraw(people.staff.user, cost, "It was another plant.", timezone.now())


def issue_the_charge_alone(people):
    ridge, now = people.owner.user.customer, timezone.now()
    tokens = [each.token for each in operations.offered(ridge.pk, JUNE, now) if each.line.kind == "ftc"]
    return operations.issue(people.staff.user, ridge, JUNE, tokens, now)


def routes(patterns):
    for each in patterns:
        yield from routes(each.url_patterns) if isinstance(each, URLResolver) else [each]


def every_address(cost, charge, statement):
    """Each route, aimed at each of these objects. A route with any other argument cannot name them."""
    choices = {
        "pk": {cost.pk, cost.penalty_id or cost.pk, charge.pk, statement.pk, Document.objects.get().pk},
        "customer_id": [cost.customer_id],
        "kind": [cost.kind],
        "item": [cost.pk],
        "suffix": FILES,
        "position": [1],
        "year": [2025],
        "number": [1, 6],
    }
    for route in routes(get_resolver().url_patterns):
        names = list(route.pattern.converters)
        if set(names) <= choices.keys() and not re.search("stream|schema|openapi|docs", route.name):
            for values in product(*(choices[name] for name in names)):
                yield reverse(route.name, kwargs=dict(zip(names, values, strict=True)))


def read(person, url):
    response = (person.api if url.startswith("/api/") else person.client).get(url)
    content = response.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as packed:
            content = b"".join(map(packed.read, packed.namelist()))
    return response.status_code, content


def leaks(person, addresses):
    return {url for url in addresses if SECRETS.search(read(person, url)[1])}


def money_pages(people, charge, statement):
    """The bytes of the customer's lists, sums, counts and files, without the values that differ in each response."""
    pages = ["/notices/", "/statements/", f"/statements/ledger/{statement.customer_id}/", f"/charges/{charge.pk}/"]
    pages += [f"/api/v1/{name}/" for name in ("notices", "notices/deadlines", "ledger", "adjustments", "statements")]
    pages += [statement.get_absolute_url(), f"/api/v1/statements/{statement.pk}/"]
    pages += [reverse("statement-file", args=[statement.pk, suffix]) for suffix in FILES]
    found = {url: read(people.owner, url) for url in pages}
    assert {status for status, _ in found.values()} == {200}
    # Postgres does not reuse the ids of a statement that was rolled back.
    varying = rb'(csrfmiddlewaretoken" value|nonce)="[^"]+"|statements/\d+|"(id|statement)": ?\d+'
    return [re.sub(varying, b"", content) for _, content in found.values()]


@either_kind
@pytest.mark.parametrize("state", ["draft", "withdrawn after its notice", "draft that an earlier release listed"])
def test_the_customer_sees_exactly_what_it_would_if_the_cost_did_not_exist(people, kind, state, monkeypatch):
    charge = billing.charge()
    with transaction.atomic():
        without = money_pages(people, charge, issue_the_charge_alone(people))
        transaction.set_rollback(True)
    cost = record(people, kind, charge)
    if state == "withdrawn after its notice":
        give_notice(people, cost)
    elif state != "draft":
        listed = {"title": str(cost) + ", SECRET-1" * (kind == "penalty"), "cents": CENTS}
        listed |= {"start_at": "2025-06-10T00:00:00-07:00", "why": "The customer has not been given notice."}
        create = Statement.objects.create
        monkeypatch.setattr(Statement.objects, "create", lambda **given: create(**given | {"set_apart": [listed]}))
    statement = issue_the_charge_alone(people)
    assert len(statement.set_apart) == (state != "draft")
    if cost.notice_date:
        assert str(cost) in people.owner.client.get(statement.get_absolute_url()).text
        withdraw(people, cost)
    assert money_pages(people, charge, statement) == without


@either_kind
def test_no_route_shows_a_cost_before_its_notice_or_after_it_is_withdrawn(people, kind):
    charge = billing.charge()
    cost = record(people, kind, charge)
    statement = issue_the_charge_alone(people)
    addresses = list(every_address(cost, charge, statement))
    assert leaks(people.owner, addresses) == set()
    assert not any(SECRETS.search(f"{each.subject} {each.body}".encode()) for each in billing.emails())
    for_staff = {"/statements/review/2025/6/", "/api/v1/drafts/?month=2025-06", cost.get_absolute_url()}
    assert leaks(people.staff, for_staff) == for_staff

    give_notice(people, cost)
    shown = leaks(people.owner, [url for url in addresses if re.search(r"notices|statements|charges/\d+/$", url)])
    assert {cost.get_absolute_url(), "/notices/", "/api/v1/notices/", f"/charges/{charge.pk}/"} <= shown
    assert leaks(people.outsider, shown) == set()

    billing.emails()
    withdraw(people, cost)
    told = billing.emails()
    assert sorted(each.to[0] for each in told) == ["owner@example.test", "teammate@example.test"]
    assert ("nothing is owed" in told[0].body, cost.get_absolute_url() in told[0].body) == (True, False)
    assert leaks(people.owner, shown) == set()
    assert (issue(people.staff.user, timezone.now()), reminded("2026-06-10 12:00")) == ([], [])


@either_kind
def test_a_cost_that_was_issued_and_then_withdrawn_is_reversed_and_keeps_its_page(people, kind):
    cost = record(people, kind, billing.issued(people))
    give_notice(people, cost)
    issue(people.staff.user, timezone.now())
    assert billing.net(people) == 450_000 + CENTS
    withdraw(people, cost)
    page = people.owner.client.get(cost.get_absolute_url()).text
    assert all(words in page for words in ("Withdrawn", "will be credited", "A credit of $7,777.77"))
    (credit,) = issue(people.staff.user, timezone.now())
    assert (credit.cents, billing.net(people)) == (-CENTS, 450_000)
    assert people.owner.client.get(credit.lines.get().item_url).status_code == 200
    assert people.outsider.client.get(cost.get_absolute_url()).status_code == 404


def test_bpa_bears_a_withdrawn_share_and_its_customer_hears_no_more_of_the_penalty(people):
    cost = record(people, "penalty", None)
    give_notice(people, cost)
    withdraw(people, cost)
    billing.emails()
    costs.allege(people.staff.user, cost.penalty, DAY, 100, "", timezone.now())
    assert billing.readers() == []
    assert str(people.staff.client.get(cost.penalty.get_absolute_url()).context["borne"]) == "7777.77"
