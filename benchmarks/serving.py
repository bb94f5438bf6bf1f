"""A web server in a process of its own, on a free port."""

import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from benchmarks.site import ROOT, Site, wait_for


@contextmanager
def serving(site: Site, name: str, command: Sequence[str]) -> Iterator[tuple[subprocess.Popen[bytes], int]]:
    """The process and its port, once it listens. The command reads PORT, and uses that database."""
    port = import_module("tests.support.services").free_port()

    def listens() -> bool:
        with socket.socket() as probe:
            return not probe.connect_ex(("127.0.0.1", port))

    environment = site.environment(name) | {"PORT": str(port)}
    with subprocess.Popen(command, env=environment, cwd=ROOT, stdin=subprocess.PIPE, stdout=sys.stderr) as process:
        try:
            wait_for(listens, [process])
            yield process, port
        finally:
            process.kill()
