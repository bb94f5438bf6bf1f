"""Reads the file of sources, and names each mistake in it by source and key."""

import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from portal.collector import settings
from portal.collector.settings import KINDS, Files, Points, Portal, Section, Source
from portal.config import program
from portal.files.errors import InputError, Problem, quoted

S = TypeVar("S", bound=Section)
# The module and the package of each optional extra.
LIBRARIES = {"opcua": ("asyncua", "asyncua"), "mqtt": ("paho", "paho-mqtt"), "sftp": ("asyncssh", "asyncssh")}
PINS = program.ASSETS / "requirements-dev.txt"


@dataclass(frozen=True, slots=True)
class Plan:
    folder: Path  # which the file's relative paths start from
    spool: Path
    portal: Portal
    sources: list[Source]


def read(path: Path) -> Plan:
    document, folder, mistakes = _document(path), path.absolute().parent, list[str]()

    def section(kind: type[S], given: object, place: str) -> S | None:
        try:
            return kind.model_validate(given, context={"folder": folder})
        except ValidationError as error:
            mistakes.extend(f"{place}, {each}" for each in _worded(error))
            return None

    mistakes += [f"{key}: expected only [portal] and [[source]]" for key in document if key not in ("portal", "source")]
    portal, listed, sources = section(Portal, document.get("portal", {}), "portal"), document.get("source"), []
    if not (listed and isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
        mistakes.append("source: begin each source with [[source]]")
        listed = []
    for number, given in enumerate(listed, 1):
        place = f"source {quoted(str(given['name'])) if given.get('name') else number}"
        if not (kind := KINDS.get(str(given.get("kind")))):
            mistakes.append(f"{place}, kind: must be one of {', '.join(KINDS)}")
        elif source := section(kind, given, place):
            sources.append(source)
    mistakes += [*_clashes(sources), *_lacking_libraries(sources)]
    if mistakes or not portal:
        raise InputError(*(Problem(str(path), each) for each in mistakes))
    return Plan(folder, portal.spool or folder / f"{path.stem}.spool", portal, sources)


def _document(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        # Notepad and PowerShell begin a file with a mark of its encoding.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text, parse_float=Decimal)
    except OSError as error:
        cause = error.strerror or "it cannot be read"
    except UnicodeError:
        cause = "it is not UTF-8 text. Save it as UTF-8"
    except tomllib.TOMLDecodeError as error:
        hint = ". Put text that holds a \\ in 'single quotes'" if "\\" in str(error) or "hex" in str(error) else ""
        cause = f"it is not TOML: {error}{hint}"
    raise InputError(Problem(str(path), cause))


def _worded(error: ValidationError) -> Iterator[str]:
    """Yield each key with its mistake. No value is repeated, because it may be a secret."""
    kinds: list[type[Section]] = [Portal, settings.MqttPoint, *KINDS.values()]
    keys = {key for kind in kinds for key in kind.model_fields}
    for each in error.errors():
        place = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in each["loc"])[2:]
        place, key = place.replace("points ", "point "), str(each["loc"][-1]) if each["loc"] else ""
        cause = each["msg"].removeprefix("Value error, ").replace("Input should", "must")
        if each["type"] == "extra_forbidden":
            close = get_close_matches(key, keys - {key}, n=1)
            cause = f"there is no such key here{f'. Is it {close[0]}?' if close else ''}"
        elif each["type"] == "missing":
            cause = "it is missing"
        # A check of a whole section names the key itself.
        yield f"{place}: {cause}" if key in keys or each["type"] != "value_error" else f"{place}, {cause}".lstrip(", ")


def _clashes(sources: list[Source]) -> Iterator[str]:
    names, fed = set(), dict[tuple[str, ...], str]()
    for source in sources:
        place = f"source {quoted(source.name)}"
        if source.name in names:
            yield f"{place}, name: another source has it too"
        names.add(source.name)
        for number, point in enumerate(source.points if isinstance(source, Points) else (), 1):
            if earlier := fed.get(column := (*point.line, point.column)):
                yield f"{place}, point {number}, column: {' '.join(column)} is already fed by {earlier}"
            fed[column] = f"point {number} of {place}"


def _lacking_libraries(sources: list[Source]) -> Iterator[str]:
    for source in sources:
        extra = source.scheme if isinstance(source, Files) else source.kind
        module, package = LIBRARIES.get(extra, ("", ""))
        if module and not find_spec(module):
            wanted = f'"touchline[{extra}]"' if program.INSTALLED else f'-c "{PINS}" {package}'
            command = f'"{sys.executable}" -m pip install {wanted}'
            yield f"source {quoted(source.name)}, kind: {extra} needs {package}. Install it with: {command}"
