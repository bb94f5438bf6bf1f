"""The secret key. Second factors are encrypted under it, so a restore under another key would lock their users out."""

import hashlib
from contextlib import ExitStack
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError

from portal.backup import archive, files

SECOND_FACTORS = "signin_secondfactor"


def check_of(key: str | bytes) -> str:
    """Tells whether two keys are the same, and not what either is."""
    return hashlib.sha256(b"touchline backup " + (key.encode() if isinstance(key, str) else key)).hexdigest()


def _file() -> Path | None:
    """None if the key comes from the environment."""
    path = settings.HOME / archive.KEY
    in_use = not settings.PRODUCTION and path.exists() and path.read_text().strip() == settings.SECRET_KEY
    return path if in_use else None


def save(writer: archive.Writer) -> None:
    """A key from the environment is kept apart from the data on purpose, and stays apart."""
    if path := _file():
        writer.add(archive.KEY, [path.read_bytes()])


def restore(reader: archive.Reader, undo: ExitStack, *, new_key: bool) -> list[str]:
    """Returns what the user must be told."""
    if reader.manifest.key_check in map(check_of, [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]):
        return []
    carried = archive.KEY in reader.members
    if carried and (path := _file()) and not new_key:
        former = path.read_bytes()
        # Another database may still need it, if this folder has served one.
        kept = path.with_name(f"{path.name}.{check_of(former)[:8]}.replaced")
        _write(kept, former)
        undo.callback(kept.replace, path)
        with reader.open(archive.KEY) as member:
            _write(path, member.read())
        return []
    factors = reader.manifest.tables.get(SECOND_FACTORS)
    if not factors or not factors.rows:
        return []
    problem = f"The backup's second factors ({factors.rows}) are encrypted under another secret key."
    if new_key:
        return [f"{problem} Their users need a recovery code, or `adduser NAME --reset`, to sign in."]
    where = f"It is the member {archive.KEY} of the backup" if carried else "It was that installation's SECRET_KEY"
    here = "as SECRET_KEY or in SECRET_KEY_FALLBACKS" if not _file() else f"in {_file()}"
    raise CommandError(
        f"{problem} Their users could not sign in, so nothing was restored.\n"
        f"{where}: put it {here}. If it is lost, add --new-key, and reset those users."
    )


def _write(path: Path, key: bytes) -> None:
    with files.written(path) as file:
        file.write(key)
