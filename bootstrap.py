"""Builds the virtual environment for ./run and ./test. It may use the standard library only."""

from __future__ import annotations

import fcntl
import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
OLDEST = (3, 11)


def prepare(*requirements: str) -> str:
    """Install each requirements file unless it is already in, and return the environment's Python."""
    if not _ready(requirements):
        try:
            with (ROOT / ".venv.lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)  # two first runs must not install over each other
                if not _ready(requirements):
                    _install(requirements)
        except KeyboardInterrupt:
            sys.exit(130)
    return str(PYTHON)


def _stamp(name: str) -> Path:
    digest = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()[:16]
    return VENV / f"{name}.{digest}.installed"


def _ready(requirements: tuple[str, ...]) -> bool:
    return PYTHON.exists() and all(_stamp(name).exists() for name in requirements)


def _install(requirements: tuple[str, ...]) -> None:
    # With no stamp, the folder may be what an interrupted first run left behind.
    if not PYTHON.exists() or not any(VENV.glob("*.installed")):
        _call(
            [_base_python(), "-m", "venv", "--clear", str(VENV)],
            "Could not make a virtual environment. On Debian or Ubuntu, install python3-venv.",
        )
    for name in requirements:
        if _stamp(name).exists():
            continue
        print(f"Installing {name} into .venv. This happens once.", file=sys.stderr)
        for old in VENV.glob(f"{name}.*.installed"):
            old.unlink()
        _call(
            [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(ROOT / name)],
            f"Could not install {name}. Check the network, then try again.",
        )
        _stamp(name).touch()


def _base_python() -> str:
    if sys.version_info[:2] >= OLDEST:
        return sys.executable
    for minor in range(OLDEST[1], OLDEST[1] + 10):
        found = shutil.which(f"python3.{minor}")
        if found and subprocess.run([found, "-c", ""], capture_output=True).returncode == 0:
            return found
    sys.exit(f"Touchline needs Python 3.11 or later, and this is {sys.version.split()[0]}.")


def _call(command: list[str], failure: str) -> None:
    # Standard output belongs to the command that follows, which may be printing JSON. A session of its own keeps
    # Ctrl-C from the child, which would answer with a traceback.
    with subprocess.Popen(command, stdout=sys.stderr, stdin=subprocess.DEVNULL, start_new_session=True) as child:
        try:
            code = child.wait()
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
    if code:
        sys.exit(failure)


def hand_over(python: str, *arguments: str) -> None:
    """Replace this process, so that signals and the exit code belong to the real command."""
    os.execv(python, [python, *arguments])
