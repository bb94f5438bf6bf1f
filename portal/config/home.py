"""TOUCHLINE_HOME: where the embedded database, the broker's folder and the secret key live."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def prepare(default: Path) -> Path:
    home = Path(os.environ.get("TOUCHLINE_HOME") or default).expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        (home / "broker").mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise SystemExit(f"TOUCHLINE_HOME, {home}, cannot be used: {error.strerror}") from None
    return home


def secret_key(home: Path) -> str:
    path = home / "secret-key"
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50), replace=False)
    if key := path.read_text().strip():
        return key
    raise SystemExit(f"{path} is empty. Delete it, and a new key will be made.")


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Write a file that only its owner can read. It appears whole or not at all."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder, path.name)
        draft.touch(mode=0o600)
        draft.write_text(text, encoding="utf-8")
        if replace:
            draft.replace(path)
        else:
            with suppress(FileExistsError):  # another process was first, and its file stands
                path.hardlink_to(draft)
