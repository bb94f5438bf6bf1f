"""What a download says of itself, read from its charges.json."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ftc.evidence import layout
from ftc.rules.episodes import Episode
from portal.files import folder, times
from portal.files.errors import InputError, Problem


@dataclass(frozen=True, slots=True)
class Claim:
    charge_id: int
    resource: str
    orders: frozenset[str]
    stop: datetime
    rules_version: int
    figures: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Claims:
    title: str
    total: str
    notes: list[str]
    charges: list[Claim]
    neighbours: frozenset[tuple[str, str]]

    def is_neighbour(self, episode: Episode) -> bool:
        """Return whether the episode belongs to other charges, and is here only to shape a ramp or a late change."""
        return all((order.resource, order.order_id) in self.neighbours for order in episode.orders)


def parse(data: bytes) -> Claims:
    try:
        found = json.loads(data)
        layout.check_format(layout.CHARGES, found["format"])
        return Claims(
            title=str(found["title"]),
            total=str(found["total"]),
            notes=list(map(str, found["notes"])),
            charges=list(map(_claim, found["charges"])),
            neighbours=frozenset((resource, order_id) for resource, order_id in found["neighbours"]),
        )
    except KeyError as error:
        raise InputError(Problem(layout.CHARGES, f"it lacks the key {error}")) from None
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(Problem(layout.CHARGES, f"it is not as Touchline writes it ({error})")) from None


def _claim(found: dict[str, Any]) -> Claim:
    stop = times.parse(found["stop"])
    if not stop.tzinfo:
        raise ValueError("a stop has no offset")
    orders = frozenset(found["orders"])
    return Claim(int(found["id"]), str(found["resource"]), orders, stop, int(found["rules_version"]), found)


def within(path: Path) -> Claims | None:
    """Return the claims of a folder or ZIP, if it is a download."""
    with suppress(InputError), folder.members(path) as members:
        if path.is_dir():
            return parse(folder.contents(path / layout.CHARGES)) if (path / layout.CHARGES).is_file() else None
        for name, contents in members:
            if f"/{name}".endswith(f"/{layout.CHARGES}"):
                return parse(contents())
    return None
