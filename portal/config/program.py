"""The program's name, assets and home folder, which differ between a checkout and an installed package."""

import os
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# The wheel carries templates/ and static/ in this folder, which a checkout lacks.
INSTALLED = (_PACKAGE / "assets").is_dir()
ASSETS = _PACKAGE / "assets" if INSTALLED else _PACKAGE.parent
# What the user types, for messages and for --help.
NAME = "touchline" if INSTALLED else "py run" if sys.platform == "win32" else "./run"
# How to start another of our processes. -P keeps the current folder's modules from standing in for ours.
COMMAND = [sys.executable, "-P", "-m", "portal"] if INSTALLED else [sys.executable, str(_PACKAGE.parent / "manage.py")]


def default_home() -> Path:
    if not INSTALLED:
        return _PACKAGE.parent / ".touchline"
    data = Path(os.environ.get("XDG_DATA_HOME", ""))
    return (data if data.is_absolute() else Path("~/.local/share")) / "touchline"
