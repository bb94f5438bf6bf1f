"""The real-time congestion offset, shared by Measured Demand (BPA's EIM settlements workshop of 2022-11-03)."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from ftc.settlement.results import Result, Row, SettlementKind, dollars
from portal.core import clock, units
from portal.core.facts import Dataset, Offset
from portal.core.tariff import Tariff


def shares(cents: int, demand: Mapping[str, int]) -> dict[str, int]:
    """Share an amount in cents by each customer's Measured Demand in Wh (slide "Real Time Congestion Offset").

    Each share rounds toward zero, and the cents left over go to the largest remainders, then by name.

    >>> shares(-100, {"Alder": 1, "Birch": 1, "Cedar": 1})
    {'Alder': -34, 'Birch': -33, 'Cedar': -33}
    """
    names = sorted(demand)
    sizes = units.apportion(abs(cents), [demand[name] for name in names])
    return {name: -size if cents < 0 else size for name, size in zip(names, sizes, strict=True)}


def with_demand(dataset: Dataset) -> Iterator[tuple[Offset, dict[str, int]]]:
    """Yield each offset in time order, with each customer's Wh in the rows that start in its period."""
    rows = sorted(dataset.demand, key=lambda row: row.start)
    starts = [row.start for row in rows]
    for offset in sorted(dataset.offsets, key=lambda each: (each.start, each.stop)):
        found: Counter[str] = Counter()
        for row in rows[bisect_left(starts, offset.start) : bisect_left(starts, offset.stop)]:
            found[row.customer] += row.wh
        yield offset, found


def share_out(offset: Offset, demand: Mapping[str, int]) -> Iterator[Result]:
    """Yield one result for each customer, or none if the period has no demand."""
    total = sum(demand.values())
    for customer, cents in shares(offset.cents, demand).items() if total else ():
        yield result(offset, customer, demand[customer], total, cents)


def could_be(cents: int, offset: Offset, wh: int, total_wh: int) -> bool:
    """Return whether `cents` can be the share, as far as the total demand alone can tell."""
    return abs(cents - Fraction(offset.cents * wh, total_wh)) < 1


def result(offset: Offset, customer: str, wh: int, total_wh: int, cents: int) -> Result:
    exact, own, total = Fraction(offset.cents * wh, total_wh), mwh(wh), mwh(total_wh)
    amount, rounded = (units.dollars(Decimal(each).scaleb(-2)) for each in (offset.cents, int(exact)))
    odd = " It takes one of the cents left over, so that the shares add up." if cents != int(exact) else ""
    reason = f"{amount} × {units.trimmed(own)} of {units.trimmed(total)} MWh = {rounded}, rounded toward zero.{odd}"
    figures = {
        "customer": customer,
        "start": clock.iso(offset.start),
        "stop": clock.iso(offset.stop),
        "offset": dollars(offset.cents),
        "demand_mwh": str(own),
        "total_demand_mwh": str(total),
        "amount": dollars(cents),
    }
    row = Row(offset.start, cents, units.rounded(Fraction(wh, 10**6), 3), figures, reason)
    subject = f"{offset.start:%Y-%m-%dT%H:%M:%SZ}/{offset.stop:%Y-%m-%dT%H:%M:%SZ}"
    return Result(
        SettlementKind.OFFSET, customer, subject, offset.start, offset.stop, "Share of the congestion offset", (row,)
    )


def mwh(wh: int) -> Decimal:
    return Decimal(wh).scaleb(-6)


def results(dataset: Dataset, tariff: Tariff) -> Iterator[Result]:
    for offset, demand in with_demand(dataset):
        yield from share_out(offset, demand)
