"""How much room the data folder's disk has left."""

import errno
import shutil
from pathlib import Path

from django.conf import settings
from django.db import connection

KEPT_BACK = 100 << 20  # for live work, which writes little
LOW = 1 << 30
FULL = "The server's disk is full, so nothing was stored. Try again once whoever runs the portal has made room."
_FULL_CODES = (errno.ENOSPC, errno.EDQUOT, "53100", "SQLITE_FULL")


def free() -> int:
    return shutil.disk_usage(settings.HOME).free


def database_bytes() -> int:
    """Return the size of the embedded database, which a long write may need to copy."""
    return Path(connection.settings_dict["NAME"]).stat().st_size if connection.vendor == "sqlite" else 0


def has_room(size: int = 0) -> bool:
    """Return whether that many bytes can be written, and still leave what is kept back."""
    return free() - size >= KEPT_BACK


def require_room(size: int = 0) -> None:
    if not has_room(size):
        raise OSError(errno.ENOSPC, FULL)


def is_low(margin: int = 0) -> bool:
    return free() < LOW + database_bytes() + margin


def is_cause(error: BaseException | None) -> bool:
    """Return whether a full disk caused the error, here or under Postgres."""
    while error:
        if any(getattr(error, name, None) in _FULL_CODES for name in ("errno", "sqlstate", "sqlite_errorname")):
            return True
        error = error.__cause__ or error.__context__
    return False
