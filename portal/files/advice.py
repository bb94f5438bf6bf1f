"""The reader's options as a page or the API offers them, and its advice in their words."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace

from portal.core.facts import PriceSeries
from portal.files.errors import InputError, Problem
from portal.files.options import MAPPED, UNITS
from portal.files.tables import SCHEMAS


@dataclass(frozen=True, slots=True)
class Setting:
    label: str
    choices: dict[str, str] = field(default_factory=dict)  # with none, it is free text
    hint: str = ""


def _same(values: Collection[str]) -> dict[str, str]:
    return {str(value): str(value) for value in values}


ZONES = {
    "America/Los_Angeles": "Pacific",
    "Etc/GMT+8": "Pacific Standard all year",
    "America/Denver": "Mountain",
    "Etc/GMT+7": "Mountain Standard all year",
    "America/Chicago": "Central",
    "America/New_York": "Eastern",
    "Etc/GMT+5": "EST all year",
    "UTC": "UTC",
}
SETTINGS = {
    "table": Setting("Table", _same([name for name, spec in SCHEMAS.items() if not spec.feed_only])),
    "resource": Setting("Resource"),
    "series": Setting("Price series", _same(list(PriceSeries))),
    "column": Setting("Column of values"),
    "unit": Setting("Unit", _same(UNITS)),
    "stamp": Setting("A row's time marks", {"start": "Its span's start", "end": "Its span's end"}),
    "timezone": Setting("Times with no offset", ZONES),
    "dates": Setting("Dates", {"mdy": "Month first", "dmy": "Day first"}),
    "decimal": Setting("Decimal mark", {"point": "Point", "comma": "Comma"}),
    "hours": Setting("Numbered hours", {"clock": "By the clock", "elapsed": "Elapsed since midnight"}),
    "sheet": Setting("Sheet"),
    "node": Setting("Node"),
    "tag": Setting("Tag"),
    "year": Setting("Year"),
    "between": Setting("Between rows", {"hold": "Each value holds until the next"}),
    "where": Setting("Only rows where", hint="COLUMN=VALUE, one on each line."),
    "missing": Setting("Values that mean no reading", hint="One on each line, such as -999."),
    "name": Setting("Other names", hint="OTHER=RESOURCE, one on each line."),
}
# What is in quotes is the file's own text, and stays as it is.
_ADVICE = re.compile(
    rf'"[^"]*"|(?P<give>[Gg]ive )?(?<![\w-])--(?P<name>as|map|{"|".join(SETTINGS)})\b'
    r"(?: (?P<word>with|for)\b| (?P<column>\w+)=| (?P<values>(?:[\w/+]+ or )?(?:-?[\d.]*\d(?:[eE][-+]?\d+)?|[\w/+]+)))?"
)


def for_page(message: str, offered: Collection[str] = SETTINGS) -> str:
    """Reword a command's advice for a page. `offered` names the settings that the page has."""

    def reword(found: re.Match[str]) -> str:
        if not found["name"]:
            return found[0]
        name, verb = (
            found["name"].replace("as", "table"),
            "Set " if found[0][0] == "G" else "set " if found["give"] else "",
        )
        if name == "map":
            return f"{verb}“Header for {found['column']}” to "
        setting, words = SETTINGS[name], (found["values"] or "").split(" or ")
        if name not in offered:
            return f"{verb.replace('et', 'end')}a file for one {name}" if verb else f"this page {found['values'] or ''}"
        if all(word in setting.choices for word in words):
            return f"{verb}“{setting.label}” to {' or '.join(f'“{setting.choices[word]}”' for word in words)}"
        rest = " to" if found["word"] else f" {found['values']}" if found["values"] else ""
        return f"{verb}“{setting.label}”{rest}"

    return _ADVICE.sub(reword, message).replace("” to HEADER", "” to one of them")


def asked(problem: Problem) -> tuple[str, str, str]:
    """Return the setting that a problem asks for or else "", its cause without the advice, and the advice's values."""
    cause = problem.cause
    if found := next((each for each in _ADVICE.finditer(cause) if each["give"]), None):
        name = MAPPED + found["column"] if found["column"] else "table" if found["name"] == "as" else found["name"]
        why = cause[: found.start()].rpartition(". ")[0] or cause
        return name, why, cause[found.end() if found["column"] else found.start() :]
    if problem.answers and problem.column:  # a name that is unknown, or a column that is missing
        return "name" if cause.startswith("unknown resource") else MAPPED + problem.column, cause.split(". ")[0], ""
    return "", cause, ""


def for_api(message: str) -> str:
    def reword(found: re.Match[str]) -> str:
        if not found["name"]:
            return found[0]
        setting = SETTINGS.get(found["name"])
        is_value = found["column"] or (setting and (found["values"] or "").split(" or ")[0] in setting.choices)
        return found[0].replace(f"--{found['name']}" + (" " if is_value else ""), f"?{found['name']}=")

    return _ADVICE.sub(reword, message)


def reworded(error: InputError, reword: Callable[[str], str]) -> InputError:
    return InputError(*(replace(each, cause=reword(each.cause)) for each in error.problems))
