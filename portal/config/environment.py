"""Reading settings from the environment. A value that cannot be used stops the start, and says why."""

import ipaddress
import os
import re
from collections.abc import Sequence
from pathlib import Path


def text(name: str) -> str:
    """Return the variable, or the contents of the file that NAME_FILE names, which is how container secrets arrive."""
    path = os.environ.get(f"{name}_FILE")
    if not path:
        return os.environ.get(name, "")
    if name in os.environ:
        raise SystemExit(f"{name} and {name}_FILE are both set. Unset one.")
    try:
        value = Path(path).read_text(encoding="utf-8").strip()
    except (OSError, UnicodeError) as error:
        raise SystemExit(f"{name}_FILE cannot be read: {error}") from None
    if not value:
        raise SystemExit(f"{name}_FILE, {path}, is empty.")
    return value


def choice(name: str, choices: Sequence[str], default: str) -> str:
    value = os.environ.get(name) or default
    if value not in choices:
        raise SystemExit(f"{name} must be {', '.join(choices[:-1])} or {choices[-1]}, and is {value!r}.")
    return value


def number(name: str, default: int, least: int, most: int) -> int:
    value = os.environ.get(name) or str(default)
    if not (re.fullmatch(r"[0-9]{1,9}", value) and least <= int(value) <= most):
        raise SystemExit(f"{name} must be a number from {least} to {most}, and is {value!r}.")
    return int(value)


def networks(name: str, default: str) -> list[str]:
    found = []
    for each in (os.environ.get(name) or default).replace(",", " ").split():
        try:
            network = ipaddress.ip_network(each)
        except ValueError:
            raise SystemExit(
                f"{name} must list addresses or networks, such as 10.0.0.0/24, and has {each!r}."
            ) from None
        if not network.prefixlen:
            raise SystemExit(f"{name} has {each}, which is everyone. Name only your own.")
        found.append(str(network))
    return found


def is_production() -> bool:
    return choice("TOUCHLINE_ENV", ("development", "production"), "development") == "production"
