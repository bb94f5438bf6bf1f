"""Running uvicorn, for the serve and web commands."""

import errno
import gc
import logging
import os
import resource
import socket
import sys
import threading
from contextlib import suppress

import uvicorn
from django.core.management.base import CommandError
from django.db import connection
from django.urls import get_resolver
from django.utils import timezone

from portal.config import database, program
from portal.demo.shut import shut_accounts
from portal.live.hub import hub
from portal.ops import connections

logger = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
GRACE_SECONDS = 3
MOST_FILES = 65_536


def port() -> int:
    text = os.environ.get("PORT") or "8000"
    if not (text.isascii() and text.isdigit() and int(text[:6]) <= 65535):
        raise CommandError(f"PORT must be a number from 0 to 65535, and is {text!r}.")
    return int(text)


def listen(host: str = LOOPBACK) -> socket.socket:
    """Take the port before anything else, so that a taken one fails at once."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port()), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = f"is already in use. Choose another, as in: PORT=8080 {program.NAME}"
        else:
            cause = f"cannot be used on {host}: {error.strerror}"
        raise CommandError(f"Port {port()} {cause}") from None
    # Asyncio sets this only on sockets of its own making. Without it, each response waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def prepare(processes: int = 1) -> None:
    """Do what must be done before the first request is answered."""
    _allow_viewers()
    database.prepare()
    shut_accounts(timezone.now())
    os.environ["WEB_PROCESSES"] = str(processes)  # so that each process's status page knows how many really run
    if shortage := connections.shortage(processes):
        logger.warning(shortage)
    connection.close()


def _allow_viewers() -> None:
    """Each viewer is an open file, and a process usually starts with leave for only 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError):  # macOS can refuse less than its hard limit
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, MOST_FILES)), hard))


class Server(uvicorn.Server):
    def __init__(self) -> None:
        config = uvicorn.Config(
            "portal.asgi:application",
            log_config=None,
            access_log=False,
            lifespan="off",
            proxy_headers=False,  # portal.asgi decides whom to trust
            server_header=False,
            timeout_keep_alive=65,  # longer than the proxy's, or a post could meet a connection as it closes
            timeout_graceful_shutdown=GRACE_SECONDS,
        )
        config.load()
        # A thread that has waited for the database, or sent to a viewer, must then wait this long for a busy one.
        sys.setswitchinterval(0.0005)
        get_resolver().url_patterns  # noqa: B018  # imports every view
        gc.freeze()  # or each full collection would stop every stream while it walked all the loaded code
        super().__init__(config)
        self.stopping = threading.Event()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self.stopping.set()
        hub.close()  # uvicorn waits for every response to end, and a stream never would
        await super().shutdown(sockets)
