"""The ledger counts in whole cents, and people read dollars."""

from decimal import Decimal

from portal.core import units


def amount(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def cents(dollars: Decimal) -> int:
    return int(dollars.scaleb(2))


def text(cents: int) -> str:
    return units.dollars(amount(cents))
