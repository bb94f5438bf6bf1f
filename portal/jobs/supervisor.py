"""Keeps child processes running: the worker beside the web server, or the web server's own processes."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress

from portal.config import program

logger = logging.getLogger(__name__)

Process = subprocess.Popen[bytes]


def worker() -> AbstractContextManager[None]:
    return kept_running("worker", ["worker"])  # with no grace: a job in hand rolls back, and stays due


@contextmanager
def kept_running(
    name: str,
    arguments: Sequence[str],
    *,
    count: int = 1,
    pass_fds: Sequence[int] = (),
    grace_seconds: int = 0,
    ended: Callable[[int], None] = lambda pid: None,
) -> Iterator[None]:
    """Run child processes, restart any that dies, and end them with this process, however it ends.

    The command must take --until-eof, and then call `stop_at_eof`.
    """

    def start() -> Process:
        # The system closes the pipe if this process is killed. A session of its own keeps Ctrl-C from the child.
        command = [*program.COMMAND, *arguments, "--until-eof"]
        return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, pass_fds=pass_fds)

    def keep_alive() -> None:
        while not stopping.wait(2):
            with lock:
                for index, process in enumerate(processes):
                    if process.poll() is not None and not stopping.is_set():
                        logger.warning("The %s stopped with code %s. Starting another.", name, process.returncode)
                        _end([process], 0)
                        ended(process.pid)
                        processes[index] = start()

    stopping, lock = threading.Event(), threading.Lock()
    processes = [start() for _ in range(count)]
    threading.Thread(target=keep_alive, daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
        with lock:
            _end(processes, grace_seconds)


def stop_at_eof(how: signal.Signals) -> None:
    """Have this child process send itself that signal when its parent closes standard input, or dies."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        os.kill(os.getpid(), how)

    threading.Thread(target=watch, daemon=True).start()


def _end(processes: Sequence[Process], grace_seconds: int) -> None:
    for process in processes:
        assert process.stdin
        process.stdin.close()
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace_seconds)
        process.kill()
        process.wait()
