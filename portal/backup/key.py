"""The secret key. Second factors are encrypted under it, so a restore under another key would lock their users out."""

import hashlib
from contextlib import ExitStack
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError

from portal.backup import archive
from portal.config import durable, program

SECOND_FACTORS, DESTINATIONS = "signin_factor", "notify_destination"
_NO_CALL_OUTS = (
    "The backup's call-out destinations, other than email, need a secret key that this installation lacks, so they "
    "get nothing. Put it in SECRET_KEY_FALLBACKS and run rekey, or have their owners add them again."
)


def _check(key: str | bytes) -> str:
    """Return a value that tells whether two keys are the same, without revealing either."""
    return hashlib.sha256(b"touchline backup " + (key.encode() if isinstance(key, str) else key)).hexdigest()


def checks() -> list[str]:
    """Return the check of every key that a second factor may be encrypted under, the current one first."""
    return [_check(key) for key in (settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS)]


def _file() -> Path | None:
    """Return the key's file, or None if the key comes from the environment."""
    path = settings.HOME / archive.KEY
    in_use = not settings.PRODUCTION and path.exists() and path.read_text().strip() == settings.SECRET_KEY
    return path if in_use else None


def save(writer: archive.Writer) -> None:
    """Save the key's file. A key from the environment is kept apart from the data on purpose, and is not saved."""
    if path := _file():
        writer.add(archive.KEY, [path.read_bytes()])


def restore(reader: archive.Reader, undo: ExitStack, *, new_key: bool) -> list[str]:
    """Restore the key, and return what the user must be told."""
    current = reader.manifest.key_checks[0]
    lacking = set(reader.manifest.key_checks) - {*checks()}
    carried, path = archive.KEY in reader.members, _file()
    if current in lacking and carried and path and not new_key:
        _install(reader, path, undo)
        lacking.remove(current)
    factors = reader.manifest.tables.get(SECOND_FACTORS)
    destinations = reader.manifest.tables.get(DESTINATIONS)
    notices = [_NO_CALL_OUTS] if lacking and destinations and destinations.rows else []
    if not (lacking and factors and factors.rows):
        return notices
    problem = f"The backup's second factors ({factors.rows}) need a secret key that this installation lacks."
    if new_key:
        return [f"{problem} Their users need a recovery code, or: {program.NAME} resetfactor NAME", *notices]
    if current not in lacking:
        where = "It was in the other installation's SECRET_KEY_FALLBACKS"
    else:
        where = (
            f"It is the file {archive.KEY} in the backup" if carried else "It was the other installation's SECRET_KEY"
        )
    raise CommandError(
        f"{problem} Their users could not sign in, so nothing was restored.\n"
        f"{where}. Put it in SECRET_KEY_FALLBACKS, restore, and run rekey. If it is lost, add --new-key."
    )


def _install(reader: archive.Reader, path: Path, undo: ExitStack) -> None:
    former = path.read_bytes()
    # Another database may still need it, if this folder has served one.
    kept = path.with_name(f"{path.name}.{_check(former)[:8]}.replaced")
    _write(kept, former)
    undo.callback(kept.replace, path)
    with reader.open(archive.KEY) as member:
        _write(path, member.read())


def _write(path: Path, key: bytes) -> None:
    with durable.written(path) as file:
        file.write(key)
