"""No kind of request can use up the threads of another."""

import asyncio
import json
import threading

import pytest

from portal.ops.connections import PAGE_THREADS, POST_THREADS
from portal.site import pools


async def ask(application, path, body=b"[]", ends=True):
    async def receive():
        if not parts:
            await asyncio.Event().wait()
        return {"type": "http.request", "body": parts.pop(0), "more_body": bool(parts) or not ends}

    async def send(message):
        sent.append(message)

    parts, sent = [body[:1], body[1:]], []
    scope = {"type": "http", "method": "POST", "path": path, "query_string": b"", "http_version": "1.1"}
    await application(scope | {"headers": [(b"content-length", b"%d" % len(body))]}, receive, send)
    return sent[0]["status"], dict(sent[0]["headers"]), b"".join(each.get("body", b"") for each in sent)


@pytest.mark.parametrize("path", ["/livez", *(f"/api/v1/ingest/{name}/" for name in ("reserves", "orders", "acks"))])
def test_live_posts_and_livez_are_answered_while_every_other_thread_is_stuck(path, settings):
    def django(environ, start_response):
        body = environ["wsgi.input"].read()
        if body.startswith(b"stuck"):
            stuck.release()
            assert free.wait(120)
        start_response("200 OK", [])
        return [body]

    async def scenario():
        application = pools.pooled(django)
        held = [ask(application, "/charges/", b"stuck") for _ in range(PAGE_THREADS)]
        held += [ask(application, "/api/v1/ingest/meter/", b"stuck") for _ in range(POST_THREADS - 1)]
        held.append(ask(application, "/api/v1/ingest/reserves/", b"stuck".ljust(pools.LIVE_BYTES + 1)))
        tasks = list(map(asyncio.create_task, held))
        slow_senders = [asyncio.create_task(ask(application, "/api/v1/ingest/acks/", ends=False)) for _ in range(9)]
        try:
            for _ in held:
                assert await asyncio.to_thread(stuck.acquire, timeout=120)
            assert (await ask(application, path, b"[1]"))[::2] == (200, b"[1]")

            settings.POST_WAIT_SECONDS = 0.01
            status, headers, body = await ask(application, "/api/v1/ingest/meter/")
            assert (status, headers[b"Retry-After"], json.loads(body)["problems"]) == (503, b"5", [])
        finally:
            free.set()
            for task in slow_senders:
                task.cancel()
        assert {status for status, *_ in await asyncio.gather(*tasks)} == {200}
        settings.POST_WAIT_SECONDS = 120
        assert (await ask(application, "/api/v1/ingest/meter/"))[0] == 200

    stuck, free = threading.Semaphore(0), threading.Event()
    asyncio.run(scenario())
