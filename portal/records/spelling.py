"""Finding the customer that a new name may be a misspelling of."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from portal.accounts.models import Customer
from portal.records import queries

_LEGAL_WORDS = {"the", "co", "company", "corp", "corporation", "inc", "incorporated", "llc", "lp", "ltd", "limited"}


def known_names() -> dict[str, str]:
    """Return each customer's present name, by that name and by each former one."""
    return {
        **queries.Stored().former_names(),
        **{name: name for name in Customer.objects.values_list("name", flat=True)},
    }


def near_names(new: Iterable[str], known: dict[str, str]) -> dict[str, str | None]:
    """Return the name that each new one resembles, or None. New names are also compared with each other."""
    by_spelling = {spelling: present for name, present in known.items() for spelling in _spellings(name)}
    found = {}
    for name in new:
        close = [match for each in _spellings(name) for match in get_close_matches(each, by_spelling, n=1, cutoff=0.8)]
        found[name] = by_spelling[close[0]] if close else None
        by_spelling = dict.fromkeys(_spellings(name), name) | by_spelling
    return found


def _spellings(name: str) -> list[str]:
    """Return the name without case or punctuation, whole and then without words such as LLC."""
    words = re.findall(r"\w+", name.casefold().replace(".", ""))
    return [" ".join(words), " ".join(word for word in words if word not in _LEGAL_WORDS) or name]
