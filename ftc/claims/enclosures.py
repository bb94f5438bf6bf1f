"""The evidence ZIP that goes with a letter. It is a supporting-data download, so `verify` checks it."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import accumulate

from ftc.charges import queries as charges
from ftc.charges.models import Outcome
from ftc.claims.matters import Matter
from ftc.evidence import writer
from ftc.evidence.bundle import Bundle
from ftc.rules.months import Judged
from ftc.supporting import bundles
from ftc.supporting.models import Export
from portal.accounts.models import User
from portal.billing.statements.operations import RefusedError
from portal.core import clock

MOST_MINUTES = 20_000  # under orders, because a page waits for the ZIP
BEHIND = "New data is waiting to be assessed, so the letter and its evidence could disagree. Try again in a moment."


@dataclass(frozen=True, slots=True)
class Enclosure:
    content: bytes
    manifest_sha256: str
    episodes: int
    total: Decimal
    remarks: Sequence[str]


def make(user: User, matter: Matter, by_weight: Sequence[Judged], now: datetime) -> Enclosure | None:
    """Pack the episodes, or as many of the weightiest as fit. Return None if there is none to pack."""
    sizes = accumulate(len(each.assessment.frame) for each in by_weight)
    episodes = [each for each, size in zip(by_weight, sizes, strict=True) if size <= MOST_MINUTES]
    if not episodes:
        return None
    wanted = {(each.assessment.resource, each.assessment.frame.start): each for each in episodes}
    first, last = (clock.instant(pick(start for _, start in wanted)) for pick in (min, max))
    stored = charges.charges(user).filter(resource__in=matter.resources, current__start_at__range=(first, last))
    starts = stored.exclude(current__outcome=Outcome.VOIDED).values_list("pk", "resource__name", "current__start_at")
    chosen = [pk for pk, name, start in starts if (name, clock.down(start)) in wanted]
    if len(chosen) != len(wanted):
        raise RefusedError(BEHIND)
    export = Export(customer=matter.customer, resource=matter.resources[0] if matter.plant else None, requested_by=user)
    export.first_date, export.last_date = clock.pacific_date(first), clock.pacific_date(last)
    try:
        bundle = bundles.of_range(export, now, lambda: None, stored.filter(pk__in=chosen)).bundle
        _check_agrees(bundle, wanted)
        manifest_sha256 = writer.write(file := io.BytesIO(), bundle)
    except bundles.NothingError:  # their year for supporting data is over
        return None
    except writer.MismatchError:
        raise RefusedError(BEHIND) from None
    except (writer.TooLargeError, bundles.DividedError) as error:
        raise RefusedError(f"The evidence cannot be packed. {error} Draft the letter from one charge.") from None
    return Enclosure(file.getvalue(), manifest_sha256, len(bundle.entries), bundle.total, list(bundle.remarks))


def _check_agrees(bundle: Bundle, wanted: dict[tuple[str, int], Judged]) -> None:
    """Raise MismatchError unless each interval that the letter counts is the same in the ZIP."""
    for entry in bundle.entries:
        episode = wanted.get((entry.assessment.resource, entry.assessment.frame.start))
        if not episode or not set(episode.intervals()) <= set(entry.assessment.intervals):
            raise writer.MismatchError
