"""Pages over HTTP from the real server, for staff and for one customer's analyst."""

import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from decimal import Decimal
from itertools import cycle, islice
from statistics import median

from django.utils import timezone

from benchmarks import billed, generate, report
from benchmarks.billed import OPEN_MONTH, OVERBILLED, Billed
from benchmarks.client import Browser
from benchmarks.serving import serving
from benchmarks.site import Site, peak_mb
from ftc.charges.models import Charge
from portal.billing.statements.models import Statement
from portal.config import program
from portal.core import clock
from portal.core.units import dollars
from portal.records.models import Resource

SIZES = ("young", "usual", "ten")
MOST_TIMES = 15
TRIVIAL = "/api/"  # the layout and a heading: it reads only the session and the user
REQUESTS, SECONDS = 40, 2  # for each page and user: that many requests, or as many as start within that time


@dataclass(frozen=True, slots=True)
class Page:
    group: str
    paths: Sequence[str]  # asked for in turn
    shows: str  # what the first of them must hold


def run(site: Site) -> Iterator[report.Line]:
    made, most = site.once(billed.build), 1 if site.size.name == "tiny" else REQUESTS
    site.use(made.database)
    billed.go_live(timezone.now())
    site.sql(made.database, "ANALYZE")
    slowest: dict[str, dict[str, list[float]]] = {}
    trivial: list[float] = []
    with serving(site, made.database, [*program.COMMAND, "web"]) as (process, port):
        for user, password in made.passwords.items():
            with closing(Browser(port, user, password)) as browser:
                for page in list(pages(made, user == "staff")):
                    times = _times(browser, page, most)
                    print(f"{site.size.name}, {user}: {report.time(_p95(times))} for {page.paths[0]}", file=sys.stderr)
                    its = slowest.setdefault(page.group, {})
                    its[user] = max(times, its.get(user, times), key=_p95)
                    # Between the pages, so that it meets the same machine as they do.
                    trivial += _times(browser, Page("", [TRIVIAL], "<h1>The API"), min(most, 5))
        peak = peak_mb(process)
    least = _p95(trivial)
    for group, its in slowest.items():
        seconds = {user: _p95(times) for user, times in its.items()}
        yield report.Line(
            group,
            str(site.size),
            "p95 " + ", ".join(f"{report.time(each)} for {user}" for user, each in seconds.items()),
            f"a trivial page: {least * 1000:.1f} ms",
            ", ".join(f"{each / least:.1f}x" for each in seconds.values()),
            peak,
            f"within {MOST_TIMES}x",
            max(seconds.values()) <= MOST_TIMES * least,
            steady=median(its["staff"]) / median(trivial),
        )


def _times(browser: Browser, page: Page, most: int) -> list[float]:
    """The first request is checked. It also compiles the templates, so it is not counted."""
    if page.shows not in browser.ask(page.paths[0])[1]:
        raise report.MismatchError(f"{page.paths[0]} does not show {page.shows}")
    times: list[float] = []
    for path in islice(cycle(page.paths), 1, most + 1):
        if sum(times) < SECONDS:
            times.append(browser.ask(path)[0])
    return times


def _p95(times: list[float]) -> float:
    return sorted(times)[math.ceil(len(times) * 0.95) - 1]


def pages(made: Billed, is_staff: bool) -> Iterator[Page]:
    """Staff see every customer's copy, and the analyst sees the first."""
    want, copies, month = made.expected, made.customers if is_staff else 1, f"{OPEN_MONTH:%Y-%m}"
    own = Resource.objects.filter(customer__name=generate.resource(0).customer).order_by("name")
    plants, customer = [each.name for each in own], own[0].customer_id
    total, count = sum(want.charges, Decimal()) * copies, len(want.charges) * copies
    its_charges = Charge.objects.filter(resource__in=own).order_by("resource__name", "start_at")
    charges = list(its_charges.values_list("pk", flat=True))[:: len(want.charges) // REQUESTS + 1]
    statements = list(Statement.objects.filter(customer=customer).order_by("pk"))
    bills = [each for each in want.billed_intervals if each.start >= clock.pacific_midnight(OPEN_MONTH)]
    over = OVERBILLED * len(bills) * copies

    def figure(name: str, amount: Decimal) -> str:
        return f'id="{name}">{dollars(amount)}<'

    # These come first, while the live data is fresh.
    yield Page("Page: the Advisor's area", ["/advisor/area/"], "<h1")
    yield Page("Page: the Advisor's fleet", ["/advisor/plants/"], plants[1])
    yield Page("Page: the Advisor's plant", [f"/advisor/plants/{name}/" for name in plants[1:]], plants[1])
    for query in ("", "?sort=largest", f"?status=all&page={count // 100 + 1}"):
        yield Page("Page: charges", [f"/charges/{query}"], figure("total", total))
    yield Page("Page: a charge", [f"/charges/{pk}/" for pk in charges], figure("total", want.charges[0]))
    yield Page("Page: bills", ["/bills/"], figure("difference", over))
    yield Page("Page: statements", ["/statements/"], "Issued")
    yield Page("Page: a ledger", [f"/statements/ledger/{customer}/"], figure("total", want.issued))
    if statements:
        paths = [each.get_absolute_url() for each in statements]
        yield Page("Page: a statement", paths, figure("total", Decimal(statements[0].cents).scaleb(-2)))
    if is_staff:
        review = f"/statements/review/{OPEN_MONTH:%Y/%m}/?customer={customer}"
        yield Page("Page: a customer's review", [review], f'id="customer-{customer}"')
        yield Page("Page: a month's close", [f"/close/{OPEN_MONTH:%Y/%m}/"], f"<h1>Close {OPEN_MONTH:%B %Y}")
    to_close = dollars(want.open_month * copies) if is_staff else "<h1"
    yield Page("Page: Today", ["/today/?find=closed", "/today/"], to_close)
    for words, shows in ((plants[1], f">{plants[1]}</a>"), (month, 'href="/charges/')):
        yield Page("Page: search", [f"/search/?q={words}"], shows)
    yield Page("Page: tags", ["/settlement/tags/"], f"BPAT_{plants[0]}_")
    charged = sum(want.deviation_charged, Decimal()) * copies
    yield Page("Page: deviation", [f"/settlement/?month={month}"], figure("charged", charged))
    paths = [f"/settlement/deviation/{name}/?month={month}" for name in plants]
    yield Page("Page: a heat map", paths, figure("charged", want.deviation_charged[0]))
    others = "disputes notices supporting-data advisor/events settlement/offsets settlement/interties settlement/tariff"
    staffs = "audit data data/imports data/orders data/plants data/customers data/users"
    for name in others.split() + staffs.split() * is_staff:
        yield Page("Page: the slowest other list", [f"/{name}/"], "<h1>")
