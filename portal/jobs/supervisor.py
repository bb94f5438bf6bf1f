"""Keeps one worker running beside the web server."""

import logging
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

logger = logging.getLogger(__name__)


@contextmanager
def worker() -> Iterator[None]:
    """The worker is started again if it dies, and it ends with this process, however this process ends."""
    stopping, lock = threading.Event(), threading.Lock()
    process = _start()

    def keep_alive() -> None:
        nonlocal process
        while not stopping.wait(2):
            with lock:
                if process.poll() is not None and not stopping.is_set():
                    logger.warning("The worker stopped with code %s. Starting another.", process.returncode)
                    _end(process)
                    process = _start()

    threading.Thread(target=keep_alive, daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
        with lock:
            _end(process)


def _start() -> subprocess.Popen[bytes]:
    # The system closes the pipe if this process is killed. Its own session keeps Ctrl-C from reaching it half started.
    command = [sys.executable, str(settings.BASE_DIR / "manage.py"), "worker", "--until-eof"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()  # a job in hand rolls back, and stays due
    process.communicate()
