"""Writing to the audit trail."""

from collections.abc import Mapping
from datetime import datetime

from portal.accounts.gate import Viewer
from portal.accounts.models import User
from portal.audit.models import Entry
from portal.core import codec

DOWNLOADED = "file.downloaded"


def record(
    who: Viewer | str,
    action: str,
    subject: str,
    now: datetime,
    *,
    why: str = "",
    before: Mapping[str, object] | None = None,
    after: Mapping[str, object] | None = None,
    customer_id: int | None = None,
    link: str = "",
) -> Entry:
    """Add an entry, in the change's own transaction. `who` is a user, or words for a command or the clock."""
    return Entry.objects.create(
        at=now,
        user=who if isinstance(who, User) else None,
        who=str(who),
        action=action,
        subject=subject,
        link=link,
        customer_id=customer_id,
        why=why,
        before=codec.plain(dict(before or {})),
        after=codec.plain(dict(after or {})),
    )


def downloaded(
    who: Viewer, name: str, now: datetime, *, sha256: str, customer_id: int | None = None, link: str = ""
) -> Entry:
    """Record a download. Call this before the file is sent, so that nothing leaves without an entry."""
    return record(who, DOWNLOADED, name, now, after={"sha256": sha256}, customer_id=customer_id, link=link)
