"""The retired registry of disputes' panels. A kind of charge now has the method `evidence`."""

from collections.abc import Callable

from portal.accounts.gate import Viewer
from portal.billing.disputes.models import Dispute
from portal.billing.kinds import KINDS, ChargeKind, Panel

Maker = Callable[[Viewer, Dispute], Panel | None]
_makers: dict[str, Maker] = {}


def register(kind: str, maker: Maker) -> None:
    """Use the maker for that kind's disputes, whether the kind is registered before this call or after it."""
    _makers[kind] = maker
    if kind in KINDS:
        vars(KINDS[kind])["evidence"] = maker
    ChargeKind.evidence = _registered  # type: ignore[method-assign]


def of(viewer: Viewer, dispute: Dispute) -> Panel | None:
    return dispute.line.of_kind.evidence(viewer, dispute)


def _registered(self: ChargeKind, viewer: Viewer, dispute: Dispute) -> Panel | None:
    maker = _makers.get(self.key)
    return maker(viewer, dispute) if maker else None
