"""Many open streams and a steady load of posts, on bare sockets so that they cost little of what they measure."""

import asyncio
import json
import math
import re
import time
from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import cycle

HOST = "127.0.0.1"
SAMPLE_SECONDS = 2
WARM_UP = 3  # samples that are not counted
_SAMPLED_AT = re.compile(rb'"sampled_at": ?(\d{13})')
Post = Callable[[datetime], Coroutine[None, None, object]]


@dataclass(frozen=True, slots=True)
class Heard:
    delays: list[float]  # in order: from just before a sample was sent until a viewer had it
    lost: int

    def percentile(self, percent: int) -> float:
        return self.delays[math.ceil(len(self.delays) * percent / 100) - 1]


class Viewer(asyncio.Protocol):
    def __init__(self, path: str, cookie: str) -> None:
        self.request = f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\nAccept: text/event-stream\r\nCookie: {cookie}\r\n\r\n"
        self.status: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self.seen: dict[int, float] = {}
        self.tail = b""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.WriteTransport)
        transport.write(self.request.encode())

    def data_received(self, data: bytes) -> None:
        if not self.status.done():
            self.status.set_result(data.partition(b"\r\n")[0])
        for found in _SAMPLED_AT.findall(self.tail + data):
            self.seen.setdefault(int(found) // 1000, time.perf_counter())
        self.tail = data[-40:]


async def post(port: int, token: str, table: str, rows: Sequence[object], *, refusable: bool = False) -> bool:
    """Whether it was stored. Only a `refusable` post may be told to come back."""
    body = json.dumps(rows)
    reader, writer = await asyncio.open_connection(HOST, port)
    writer.write(
        f"POST /api/v1/ingest/{table}/ HTTP/1.1\r\nHost: {HOST}\r\nAuthorization: Bearer {token}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\nConnection: close\r\n\r\n{body}".encode()
    )
    answer = await reader.read()
    writer.close()
    stored = answer.startswith(b"HTTP/1.1 20")
    if not (stored or (refusable and answer.startswith(b"HTTP/1.1 503"))):
        raise RuntimeError(f"A post to {table} was answered: {answer[-400:]!r}")
    return stored


async def every(seconds: int, phase: float, send: Post) -> None:
    """By the clock, however slow the answers are, until cancelled."""
    async with asyncio.TaskGroup() as sent:
        due = time.time() // seconds * seconds + seconds
        while True:
            await asyncio.sleep(due + phase - time.time())
            sent.create_task(send(datetime.fromtimestamp(due, UTC)))
            due += seconds


async def listen(port: int | Sequence[int], streams: Sequence[tuple[str, str]], samples: int, send: Post) -> Heard:
    """Open each (path, cookie), then send samples one at a time and see when each viewer has each.

    Several ports share the viewers evenly.
    """
    loop, opened = asyncio.get_running_loop(), []
    for (path, cookie), each in zip(streams, cycle([port] if isinstance(port, int) else port)):
        opened.append(await loop.create_connection(partial(Viewer, path, cookie), HOST, each))
        if not len(opened) % 500:  # or the server's backlog would overflow
            await asyncio.wait([viewer.status for _, viewer in opened[-500:]], timeout=300)
    statuses = set(await asyncio.wait_for(asyncio.gather(*(viewer.status for _, viewer in opened)), 300))
    if statuses != {b"HTTP/1.1 200 OK"}:
        raise RuntimeError(f"The streams were answered: {statuses}")
    sent: dict[int, float] = {}
    for _ in range(WARM_UP + samples):
        # The odd fraction lets the samples drift through the plants' cycle and the server's own timers.
        await asyncio.sleep(SAMPLE_SECONDS + 0.037)
        second = int(time.time())
        sent[second] = time.perf_counter()
        await send(datetime.fromtimestamp(second, UTC))
    await asyncio.sleep(2 * SAMPLE_SECONDS)
    for transport, _ in opened:
        transport.close()
    counted = list(sent)[WARM_UP:]
    delays = sorted(viewer.seen[at] - sent[at] for _, viewer in opened for at in counted if at in viewer.seen)
    return Heard(delays, samples * len(opened) - len(delays))
