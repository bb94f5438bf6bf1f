"""Builds the virtual environment for ./run and ./test. It may use the standard library only."""

from __future__ import annotations

import errno
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if sys.platform == "win32" else VENV / "bin" / "python"
OLDEST = (3, 11)
# What pip or venv prints, and what it means. The first match wins, because pip also finds no version when offline.
CAUSES = {
    "No space left|not enough space|quota exceeded": "The disk is full.",
    r"Permission denied|Access is denied|Read-only file system|WinError 32\]": "A file is read-only or in use.",
    "Long Path support|filename or extension is too long": "A path is too long. Move this folder nearer the root.",
    r"ensurepip is not\s+available": "This Python lacks ensurepip. On Debian or Ubuntu, install python3-venv.",
    "subprocess-exited-with-error|Failed (building|to build)": "A package could not be built for this Python.",
    "CERTIFICATE_VERIFY_FAILED": "The package index's certificate is not trusted. Behind a proxy, set PIP_CERT.",
    r"connection broken by.*\(from versions: none\)|Max retries exceeded|Read timed out\.\s*$": (
        "The package index could not be reached. Check the network, then try again."
    ),
    "No matching distribution|requires a different Python": (
        "The package index offers no version of a package that suits this Python and this system."
    ),
}


def prepare(*requirements: str) -> str:
    """Install each requirements file unless it is already in, and return the environment's Python."""
    if not _ready(requirements):
        try:
            with (ROOT / ".venv.lock").open("a") as lock:
                _wait_for(lock)  # two first runs must not install over each other
                if not _ready(requirements):
                    _install(requirements)
        except KeyboardInterrupt:
            sys.exit(130)
        except OSError as error:
            sys.exit(f"Could not set up {VENV}: {error}")
    return str(PYTHON)


def _wait_for(lock: IO[str]) -> None:
    """Lock an open file until it is closed or this process dies. filelock is not installed yet."""
    if sys.platform == "win32":
        import msvcrt

        while True:
            try:
                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
                return
            except OSError as error:
                if error.errno != errno.EACCES:
                    raise
                time.sleep(0.2)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX)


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
            "Could not make a virtual environment.",
        )
    for name in requirements:
        if _stamp(name).exists():
            continue
        print(f"Installing {name} into .venv. This happens once.", file=sys.stderr)
        for old in VENV.glob(f"{name}.*.installed"):
            old.unlink()
        _call(
            [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(ROOT / name)],
            f"Could not install {name}.",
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
    """Run one step of the install. If it fails, exit with `failure` and the cause that its output shows."""
    said = []
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        start_new_session=True,  # keeps Ctrl-C from the child, which would answer with a traceback
    ) as child:
        try:
            for line in child.stdout or ():
                said.append(line)
                sys.stderr.write(line)  # standard output belongs to the command that follows, which may print JSON
            child.wait()
        except KeyboardInterrupt:
            if sys.platform == "win32":
                child.kill()
            else:
                os.killpg(child.pid, signal.SIGKILL)
            raise
    if child.returncode:
        sys.exit(f"{failure} {_cause(''.join(said), child.returncode)}")


def _cause(output: str, status: int) -> str:
    for pattern, cause in CAUSES.items():
        if re.search(pattern, output, re.DOTALL):
            return cause
    return "The lines above say why." if output.strip() else f"It ended with status {status} and no message."


def hand_over(python: str, *arguments: str) -> None:
    """Run the real command in place of this one, so that signals and the exit code belong to it."""
    if sys.platform == "win32":  # where execv would return to the prompt at once, and lose the exit code
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, which decides what to do
        sys.exit(subprocess.call([python, *arguments]))
    os.execv(python, [python, *arguments])
