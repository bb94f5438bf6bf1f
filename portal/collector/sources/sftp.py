"""Files on an SFTP server, whose host key must be known."""

import asyncio
import os
from collections.abc import Awaitable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import asyncssh

from portal.collector.settings import Files
from portal.collector.sources.places import TOO_BIG, Listed, UnreadableError
from portal.files import limits

T = TypeVar("T")
MOST_SECONDS = 600  # for one listing or one file


@contextmanager
def opened(source: Files) -> Iterator["Server"]:
    with asyncio.Runner() as runner:
        server = Server(source, runner)
        try:
            yield server
        finally:
            server.close()


class Server:
    def __init__(self, source: Files, runner: asyncio.Runner) -> None:
        self.source, self.runner = source, runner
        self.connection: asyncssh.SSHClientConnection | None = None

    def list(self, patterns: list[str]) -> Iterator[Listed]:
        # Each look has a new connection, because servers drop one that is idle.
        self.close()
        self._run(self._connect())
        for pattern in patterns:
            path = "/" + pattern.split("/", 3)[-1]
            for each in self._run(self._matches(path.removeprefix("/~/"))):
                if each.attrs.type == asyncssh.FILEXFER_TYPE_REGULAR:
                    yield _listed(os.fsdecode(each.filename), each.attrs)

    def read(self, file: Listed, *, whole: bool) -> bytes | None:
        try:
            return self._run(self._read(file, whole))
        except (asyncssh.SFTPNoSuchFile, asyncssh.SFTPPermissionDenied, asyncssh.SFTPFailure) as error:
            raise UnreadableError(error.reason) from None

    def close(self) -> None:
        if self.connection:
            self.connection.abort()
            self._run(self.connection.wait_closed())
            self.connection = None

    def _run(self, work: Awaitable[T]) -> T:
        return self.runner.run(asyncio.wait_for(work, MOST_SECONDS))

    async def _connect(self) -> None:
        source, address = self.source, urlsplit(self.source.path)
        known_hosts = source.known_hosts or Path.home() / ".ssh" / "known_hosts"
        try:
            self.connection = await asyncssh.connect(
                address.hostname or "",
                address.port or 22,
                config=None,
                known_hosts=known_hosts.read_bytes() + b"\n" if known_hosts.exists() else b"\n",
                username=source.username or unquote(address.username or "") or (),
                password=source.password,
                client_keys=source.private_key and [source.private_key],
                passphrase=source.password,
                agent_path=None,
                connect_timeout=30,
            )
        except asyncssh.HostKeyNotVerifiable:
            raise ConnectionError(f"known_hosts: the server's host key is not in {known_hosts}") from None
        self.client = await self.connection.start_sftp_client()

    async def _matches(self, path: str) -> Sequence[asyncssh.SFTPName[Any]]:
        try:
            return await self.client.glob_sftpname(path)
        except (asyncssh.SFTPNoSuchPath, asyncssh.SFTPNoSuchFile):
            return []

    async def _read(self, file: Listed, whole: bool) -> bytes | None:
        async with self.client.open(file.name, "rb") as remote:
            if ((await remote.stat()).size or 0) > limits.FILE_BYTES:
                raise UnreadableError(TOO_BIG)
            data: bytes = await remote.read()
            return None if whole and _listed(file.name, await remote.stat()) != file else data


def _listed(name: str, attributes: asyncssh.SFTPAttrs) -> Listed:
    return Listed(attributes.mtime or 0, name, f"{attributes.size} {attributes.mtime}")
