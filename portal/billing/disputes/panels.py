"""The evidence on a dispute's page, which each kind of charge can add for itself."""

from collections.abc import Callable

from portal.accounts.gate import Viewer
from portal.billing.disputes.models import Dispute
from portal.billing.kinds import Panel

Maker = Callable[[Viewer, Dispute], Panel | None]
_makers: dict[str, Maker] = {}


def register(kind: str, maker: Maker) -> None:
    _makers[kind] = maker


def of(viewer: Viewer, dispute: Dispute) -> Panel | None:
    maker = _makers.get(dispute.line.kind)
    return maker(viewer, dispute) if maker else None
