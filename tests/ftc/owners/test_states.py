"""Every route, with the ids of objects that are drafts, withdrawn, moved and sold, as each role.

Ridge Wind (the owner) starts with everything. MOVEDGAS and MOVEDWIND then move to Vale Power (the outsider) with all
their history, and SOLDGAS is sold to it from June 11, which is recorded late. Each fact holds a marker word.
"""

from datetime import date
from decimal import Decimal
from functools import cache
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from ftc.charges import models as ftc
from ftc.charges.bills import store_upload
from ftc.claims import models as letters
from ftc.close import export
from ftc.close.models import BillingFile
from ftc.notices import claims, costs
from ftc.notices.models import Claim, Cost, Document, Penalty
from ftc.settlement import models as settled
from ftc.supporting import operations as exports
from ftc.supporting.models import Export
from portal.accounts.models import Customer, User
from portal.audit.models import Entry
from portal.billing.approvals.models import Request
from portal.billing.attachments import Upload
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.models import Attachment, Decision, Dispute, Step
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.billing.statements.models import Line, Statement
from portal.core import facts
from portal.intake import models as intake
from portal.lists.listing import Listing
from portal.notes import operations as notes
from portal.notes.models import Note
from portal.notify.callouts.models import Alert, Turn
from portal.ops.models import Feed
from portal.records import models as records
from portal.records import operations, transfers
from portal.records.voiding.operations import void_record
from tests.support import billing, callouts, make, walk, wind
from tests.support.access import person
from tests.support.portal import issue, run_jobs
from tests.support.settlement import shared_offset, trade
from windstate.drill import operations as drills
from windstate.drill.models import Drill

NOW, JUNE_10, JUNE_11, SALE = make.NOW, date(2025, 6, 10), date(2025, 6, 11), make.at("2025-06-11 00:00")
UNNOTICED = ("DRAFTCOST", "DRAFTFILE", "7,654.32", "7654.32", "WITHDRAWNCOST", "DRAFTSHARE")
STAFFS = (*UNNOTICED, "STAFFNOTE")
MOVED = ("MOVEDWIND", "MOVEDTAG", "MOVEDORDER", "MOVEDWAIVER", "MOVEDBILL", "133.333")
SELLERS, BUYERS = ("SELLERTAG", "SELLERORDER", "111.111"), ("BUYERTAG", "BUYERORDER", "122.222")
NEITHERS, RIDGES = ("MOVEDCLAIM", "CLAIMFILE", "MOVEDVOID"), ("Ridge Wind", "OWNDISPUTE", "NOTICEDCOST", "OWNTRADE")
PRIVATE = ("OWNNOTE",)  # staff never see these
MARKERS = {*PRIVATE, *STAFFS, *MOVED, *SELLERS, *BUYERS, *NEITHERS, *RIDGES}


def about(resource, day):
    return f"?resource={resource}&month=2025-06&day={day}&at={day}T13:20&first=2025-06-01&last=2025-06-30"


def by(model, *fields):
    """Return a function that lists each row of a model, with its route's arguments and no query."""

    def listed():
        rows, columns = model.objects.in_bulk(), model.objects.order_by("pk").values_list("pk", *fields or ["pk"])
        return [(rows[pk], arguments, "") for pk, *arguments in columns]

    return listed


def fixed(*arguments):
    return lambda: [(None, each, "") for each in arguments]


def with_versions(charges, versions):
    return lambda: by(charges)() + [(v, [v.charge_id], f"?version={v.number}") for v in versions.objects.all()]


def named():
    moved = [(name, [name], about(name, JUNE_10)) for name in ("MOVEDGAS", "MOVEDWIND")]
    return moved + [(None, ["SOLDGAS"], about("SOLDGAS", day)) for day in (JUNE_10, JUNE_11)]


# What each route's parameters name, by walk.stem. A route that has parameters and no stem here fails the test.
SUBJECTS = {
    "charges/*": by(ftc.Charge),
    "charges/*/versions/*": by(ftc.Version, "charge", "number"),
    **dict.fromkeys(["settlement/charges/*", "settlements/*"], by(settled.Charge)),
    **dict.fromkeys(
        ["settlement/charges/*/versions/*", "settlements/*/versions/*"], by(settled.Version, "charge", "number")
    ),
    **dict.fromkeys(["settlement/tags/*", "tags/*"], by(records.Tag)),
    **dict.fromkeys(["settlement/deviation/*", "advisor/plants/*", "live/plants/*", "plants/*"], named),
    **dict.fromkeys(["supporting-data/*", "exports/*"], by(Export)),
    "notes/*": by(Note),
    "statements/*": by(Statement),
    "statements/*/download.*": lambda: [
        (row, [row.pk, suffix], "") for row in Statement.objects.all() for suffix in ("pdf", "xlsx", "csv")
    ],
    "statements/*/lines/*": by(Line, "statement", "position"),
    **dict.fromkeys(["statements/review/*/*", "close/*/*"], fixed([2025, 6])),
    "close/*/*/*/*": fixed([2025, 6, "ftc", 1]),
    "close/files/*": by(BillingFile),
    "statements/ledger/*": by(Customer),
    **dict.fromkeys(["statements/ledger/*/*/*", "adjustments/*/*/*"], by(Line, "statement__customer", "kind", "item")),
    "disputes/new/*/*": lambda: [(None, each, "") for each in set(Line.objects.values_list("kind", "item"))],
    "disputes/*": by(Dispute),
    "disputes/*/attachments/*": by(Attachment, "event__dispute", "pk"),
    "disputes/*/letters/*": by(Decision, "event__dispute", "pk"),
    "claims/*": by(letters.Claim),
    "claims/*/files/*": by(letters.File, "event__claim", "pk"),
    "notices/force-majeure/*": by(Claim),
    "notices/penalties/*": by(Penalty),
    "notices/costs/*": by(Cost),
    "notices/documents/*": by(Document),
    **dict.fromkeys(["data/uploads/*", "uploads/*"], by(intake.Upload)),
    "data/orders/*": by(records.Order),
    "data/plants/*": by(records.Resource),
    "data/customers/*": by(Customer),
    "data/users/*": lambda: by(User)()[:1],
    "voids/*": by(records.Void),
    "voids/import/*": lambda: [each for each in by(records.Import)() if "bills.csv" in each[0].source],
    "voids/order/*": by(records.Order),
    "voids/waiver/*": by(records.Waiver),
    "voids/tariff/*": by(records.TariffValue),
    "voids/bill/*": by(records.Bill),
    **dict.fromkeys(["voids/invoice/*", "bills/months/*", "invoices/*"], by(records.Invoice)),
    "approvals/*": by(Request),
    "audit/*": lambda: by(Entry)()[-3:],
    "alerts/call-list/*": by(Customer),
    "alerts/call-list/*/*": by(Turn, "customer", "pk"),
    "status/feeds/*": by(Feed),
    "advisor/drills/*": by(Drill),
    "ingest/*": fixed(["meter"]),
}
OLD_FILES = {
    **dict.fromkeys(["charge-supporting-data", "api-supporting-data"], with_versions(ftc.Charge, ftc.Version)),
    **dict.fromkeys(
        ["settlement-supporting-data", "api-settlement-data"], with_versions(settled.Charge, settled.Version)
    ),
}


def gas(name, customer="Ridge Wind LLC"):
    return make.resource(name, customer, "generator")


def facts_of(name, marker, day, mw):
    """A day with four hours of deviation and one order that is not met."""
    return make.dataset(
        make.tag(make.step(f"{day} 00:00", f"{day} 23:00", 200), tag_id=f"{marker}TAG", resource=name),
        make.order(f"{marker}ORDER", f"{day} 12:00", (f"{day} 13:15", f"{day} 13:30", 100), resource=name),
        meter=make.readings((f"{day} 09:00", f"{day} 14:00", mw), seconds=300),
        of=name,
    )


def load(*datasets):
    for each in datasets:
        operations.store(each, "a test", NOW)
    run_jobs()


def charge_of(order):
    return ftc.Charge.objects.get(orders__order__name=order)


@pytest.fixture
def frozen(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: NOW)


@pytest.fixture
def world(frozen, people):
    owner, staff, ridge, vale = people.owner.user, people.staff.user, *Customer.objects.order_by("pk")
    prices = {series: make.prices(("2025-06-09 00:00", "2025-06-12 00:00", 40)) for series in ("midc", "lmp")}
    load(
        make.dataset(gas("MOVEDGAS"), gas("SOLDGAS"), wind.resource("MOVEDWIND"), wind.schedule("MOVEDWIND")),
        facts.Dataset(prices={facts.PriceSeries(series): each for series, each in prices.items()}),
        facts_of("MOVEDGAS", "BILLED", "2025-06-09", 150),
        trade(name="OWNTRADE"),
        shared_offset(),
    )
    billed = charge_of("BILLEDORDER")
    for marker, cents in (("DRAFTCOST", 7654_32), ("WITHDRAWNCOST", 6543_21), ("NOTICEDCOST", 100_00)):
        files = [Upload("log.txt", b"DRAFTFILE")] * (marker == "DRAFTCOST")
        costs.record_measure(staff, ridge, JUNE_10, cents, marker, NOW, billed, files)
    costs.withdraw(staff, Cost.objects.get(basis="WITHDRAWNCOST"), "A mistake.", NOW)
    costs.give_notice(staff, Cost.objects.get(basis="NOTICEDCOST"), JUNE_10, NOW)
    costs.add_customer(staff, costs.self_report(staff, "TOP-001", JUNE_10, NOW), ridge, "DRAFTSHARE", NOW)
    issue(staff)
    export.export(staff, date(2025, 6, 1), NOW)
    for line in Line.objects.filter(kind__in=["ftc", "deviation"]):
        message, keys = Message("OWNDISPUTE", [Upload("log.txt", b"OWNDISPUTE")]), [line.postings.first().key]
        dispute = disputes.file(owner, KINDS[line.kind], line.item, keys, "meter", None, message, NOW)
    billing.act(people.staff, dispute, Step.NOTE, "STAFFNOTE", files=[Upload("note.txt", b"STAFFNOTE")])
    billing.decide(people, dispute, "upheld")

    load(facts_of("MOVEDGAS", "MOVED", JUNE_10, 140), facts_of("SOLDGAS", "SELLER", JUNE_10, "111.111"))
    waiver = make.waiver("09:00", "14:00", "0.01", "MOVEDWAIVER", "MOVEDGAS")
    load(
        facts_of("MOVEDGAS", "MOVED", JUNE_10, "133.333"),
        facts_of("SOLDGAS", "BUYER", JUNE_11, "122.222"),
        facts.Dataset(waivers=[waiver], deviation_waivers=[waiver]),
        make.dataset(make.tariff("rate_floor", "2030-01-01", "600")),
    )
    bills = (make.bill(start, 1, 5, "MOVEDGAS", "MOVEDBILL") for start in ("13:15", "13:30"))
    store_upload(make.dataset(*bills), owner, "bills.csv", NOW)
    store_upload(facts.Dataset(invoices=[facts.Invoice(ridge.name, date(2025, 6, 1), Decimal(5))]), owner, "total", NOW)
    void_record(records.Bill.objects.latest("start_at"), owner, "MOVEDVOID", NOW)
    at, proof = make.at("13:00"), [Upload("log.txt", b"CLAIMFILE")]
    claims.notify(owner, charge_of("MOVEDORDER"), "MOVEDORDER", at, at, "MOVEDCLAIM", NOW, proof)
    notes.write(owner, ridge.pk, "SOLDGAS", make.at("2025-06-11 13:20"), "OWNNOTE", NOW, uuid4())
    for order, marker in (("MOVEDORDER", "MOVEDCLAIM"), ("BUYERORDER", "BUYERORDER")):
        run_jobs()
        typed = {"once": order, "billed": "9", "amount": "1", "statement": marker, "to": "BPA", "signed": "Ada"}
        page = people.owner.client.post(reverse("charge-claim", args=[charge_of(order).pk]), typed).url
        people.owner.client.post(page, {"step": "sent", "once": order})
        exports.for_version(owner, charge_of(order).current, NOW)
    for resource in (None, *records.Resource.objects.filter(kind="generator")):
        exports.for_range(owner, ridge, resource, JUNE_10, JUNE_11, NOW)
    run_jobs()
    intake.Upload.objects.create(name="MOVEDWIND.csv", size=9, sha256=proof[0].sha256, by=staff, sent_at=NOW)
    Feed.objects.create(user=people.feed.user, table="meter", heard_at=NOW)
    callouts.turn(owner)
    moved = records.Resource.objects.get(name="MOVEDWIND")
    Alert.objects.create(customer=ridge, resource=moved, cause="ack", key="moved", text="MOVEDCLAIM", raised_at=NOW)

    drills.start(owner, ridge, "past", NOW, at)

    transfers.transfer("SOLDGAS", vale, JUNE_11, "a test", "Sold", NOW)
    operations.store(make.dataset(gas("MOVEDGAS", vale.name), wind.resource("MOVEDWIND", vale.name)), "a test", NOW)
    return people


def lost_by_ridge(subject):
    """Say, without asking the gate, whether Ridge Wind must get a 404 for this object."""
    match subject:
        case ftc.Version() | settled.Version():
            return lost_by_ridge(subject.charge)
        case ftc.Charge():
            return subject.resource.name != "SOLDGAS" or subject.start_at >= SALE
        case settled.Charge():
            sold = subject.kind == "deviation" and (subject.subject != "SOLDGAS" or subject.start_at >= SALE)
            return sold or subject.customer.name != "Ridge Wind LLC"
        case records.Tag():
            return subject.name != "SELLERTAG"
        case Export():
            return any(map(lost_by_ridge, ftc.Version.objects.filter(pk__in=subject.version_ids)))
        case records.Bill() | records.Waiver() | records.Void() | letters.Claim() | letters.File():
            return True
        case Cost():
            return subject.basis != "NOTICEDCOST"
    return isinstance(subject, Claim | Document | Penalty | Request | BillingFile | str)  # a str is a moved resource


def addresses(*queries):
    """Return each route's name, object and URL. A route with no parameters is asked with each of the queries."""
    found, subjects = [], cache(lambda listed: listed())
    for name, pattern in walk.routes():
        if name == "api-unknown":
            continue
        if stem := walk.stem(pattern):
            its = subjects(OLD_FILES.get(name) or SUBJECTS[stem])
            assert its, f"Nothing was made for {pattern}"
            found += [(name, each, reverse(name, args=arguments) + query) for each, arguments, query in its]
        else:
            found += [(name, None, reverse(name) + query) for query in queries]
    return found


def shown_to(who, urls):
    """Return the URLs that show each marker, and those that answer for an object that Ridge Wind has lost."""
    seen, answered, text_of = {}, [], cache(walk.words)
    for _, subject, url in urls:
        response = (who.api if url.startswith("/api/v1/") else who.client).get(url)
        text = text_of(response.getvalue()) + str(response.headers)
        for marker in MARKERS:
            if marker in text and marker not in url:
                seen.setdefault(marker, []).append(url)
        if response.status_code != 404 and lost_by_ridge(subject):
            answered.append(url)
    return seen, answered


def test_every_route_with_parameters_has_subjects():
    stems = {walk.stem(pattern) for name, pattern in walk.routes() if name != "api-unknown"}
    assert stems - {""} == set(SUBJECTS)


@pytest.mark.slow
def test_no_route_shows_anyone_what_is_not_theirs(world):
    problems = {}

    def check(name, who, urls, must=(), may=()):
        seen, answered = shown_to(who, urls)
        problems.update({f"{name} sees {marker}": seen[marker] for marker in seen.keys() - {*may, *must}})
        problems.update({f"{name} never sees {marker}": [] for marker in set(must) - seen.keys()})
        if answered and who not in (world.outsider, world.staff):
            problems[f"{name} gets no 404"] = answered

    ridges, moved = (*RIDGES, *SELLERS, *PRIVATE), about("MOVEDGAS", JUNE_10)
    check("Ridge's analyst, before a worker has run,", world.owner, addresses(moved), ridges)
    run_jobs()
    issue(world.staff.user)
    urls, ridge = addresses("", about("SOLDGAS", JUNE_11)), world.owner.user.customer
    check("Ridge's operator", world.teammate, urls, ridges)
    check("Vale", world.outsider, addresses("", about("SOLDGAS", JUNE_10)), (*MOVED, *BUYERS))
    # The other roles have less to see, so each tries every route once, with a lost object if it takes one.
    once = {each[0]: each for each in sorted(urls, key=lambda each: lost_by_ridge(each[1]))}.values()
    agent = person("agent", Customer.objects.create(name="An agent"), agent_for=[ridge.pk])
    check("Ridge's agent", agent, once, may=ridges)
    check("Ridge's user for MOVEDGAS", person("limited", ridge, plants=["MOVEDGAS"]), once, may=["Ridge Wind"])
    for name, who in (("A feed", world.feed), ("Nobody", SimpleNamespace(client=Client(), api=Client()))):
        assert not shown_to(who, once)[0], name
    # Staff do find the markers that nobody else may, so the search for those can fail.
    theirs = [each for each in urls if isinstance(each[1], Cost | Claim | Document | Dispute | records.Void | Note)]
    check("Staff", world.staff, theirs, {*STAFFS, *NEITHERS} - {"7654.32"}, MARKERS - {*PRIVATE})
    assert not problems, "\n".join(f"{what}: {where[:8]}" for what, where in problems.items())


def lists_of(who):
    """Return each list that the person's pages hold, with nothing left out of it."""
    paths = [reverse(name) for name, pattern in walk.routes() if "<" not in pattern and not name.startswith("api")]
    paths = [path for path in paths if not path.startswith("/live")]
    paths += [f"/statements/ledger/{who.user.customer_id or Customer.objects.earliest('pk').pk}/", "/close/2025/6/"]
    days = "first=2025-06-01&last=2025-06-30"
    for path in paths:
        response = who.client.get(f"{path}?month=2025-06&status=all&show=all&state=all&{days * ('timelines' in path)}")
        context = response.context if response.status_code == 200 else None
        names = context.keys() if hasattr(context, "keys") else context.flatten() if context else ()
        yield from {id(each): each for name in names if isinstance(each := context[name], Listing)}.values()


@pytest.mark.slow
def test_every_list_sorts_finds_and_downloads_and_no_file_or_search_shows_what_is_not_theirs(world):
    run_jobs()
    named = set()
    for who, may in ((world.staff, MARKERS - {*PRIVATE}), (world.owner, {*RIDGES, *SELLERS, *PRIVATE})):
        urls = [f"/search/?q={text.lower()}" for text in (*MARKERS, "2025-06-10", "2025-06", *"123456")]
        for each in lists_of(who):
            path, sorts = each.file_path or each.request.path, [c.key for c in each.columns if each.can_sort(c)]
            for sort in () if each.name in named else sorts:
                response = who.client.get(path + each.address(sort=f"-{sort}", find="e", download="xlsx"))
                assert response["Content-Type"].endswith("sheet"), (each.name, sort)
            assert who.client.get(each.request.path + each.address(sort=sorts[0], find="e")).status_code == 200
            urls.append(path + each.address(download="csv"))
            named.add(each.name)
        seen = shown_to(who, [(None, None, url) for url in urls])[0]
        assert {marker: where for marker, where in seen.items() if marker not in may} == {}
        assert "SELLERTAG" in seen
    assert len(named) > 25
