"""Retired set-up calls. One `kinds.register` now connects a kind's ledger items and its job."""

from portal.billing import kinds


def connect() -> None:
    """Register every kind again, which changes nothing once Django has started."""
    for kind in list(kinds.KINDS.values()):
        kinds.register(kind)
