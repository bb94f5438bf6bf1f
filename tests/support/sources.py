"""Servers for the collector to read. All are real, apart from the stand-in for PI Web API."""

import asyncio
import json
import os
import shutil
import signal
import socket
import threading
from contextlib import contextmanager
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.support.services import Server, free_port

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")


def listens(port):
    with socket.socket() as probe:
        return not probe.connect_ex(("127.0.0.1", port))


@contextmanager
def mosquitto(folder, certificate=None):
    """With a trustme certificate, it speaks only TLS. `stop` kills it."""
    port = free_port()
    lines = [f"listener {port} 127.0.0.1", "allow_anonymous true", "user root"]  # it stays whoever started it
    if certificate:
        certificate.private_key_and_cert_chain_pem.write_to_path(folder / "broker.pem")
        lines += ["certfile broker.pem", "keyfile broker.pem"]
    (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
    url, command = f"mqtt{'s' * bool(certificate)}://127.0.0.1:{port}", [MOSQUITTO, "-c", "mosquitto.conf"]
    server = Server(url, command, folder, lambda: listens(port), signal.SIGKILL)
    try:
        server.start()
        yield server
    finally:
        server.stop()


def publish(broker, messages, retain=True, ca_file=None):
    from paho.mqtt.publish import multiple

    sent = [(topic, each if isinstance(each, str) else json.dumps(each), 1, retain) for topic, each in messages.items()]
    multiple(sent, "127.0.0.1", urlsplit(broker.url).port, tls=ca_file and {"ca_certs": ca_file})


@contextmanager
def event_loop():
    """Give a function that runs a coroutine on a loop in another thread."""

    def serve():
        with asyncio.Runner(loop_factory=lambda: loop):  # which cancels whatever is left
            loop.run_forever()

    loop, thread = asyncio.new_event_loop(), threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield lambda work: asyncio.run_coroutine_threadsafe(work, loop).result(240)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()


class Web(ThreadingHTTPServer):
    """Answers each request with `answer(method, path, query, body)`, which gives a status, a body and any headers."""

    def __init__(self, answer):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.requests = answer, []

    def url(self, scheme="http"):
        return f"{scheme}://127.0.0.1:{self.server_port}"

    def handle_error(self, request, client_address):
        pass  # such as a client that does not trust the certificate


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address, sent = urlsplit(self.path), self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.command, address.path, self.headers))
        status, body, *headers = self.server.answer(self.command, address.path, dict(parse_qsl(address.query)), sent)
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in [("Content-Length", len(data)), *headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


@contextmanager
def web(answer):
    with Web(answer) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class PiStandIn:
    """Not a PI server. It answers GetByPath and Stream GetRecorded as AVEVA's PI Web API Reference describes them."""

    def __init__(self, recorded):
        self.recorded = recorded  # each path's times and values. Text stands for a state of the system's set

    def __call__(self, method, path, query, body):
        paths = list(self.recorded)
        if path == f"/piwebapi/{'attributes' if '|' in query.get('path', '') else 'points'}":
            return (200, {"WebId": f"W{paths.index(query['path'])}"}) if query["path"] in paths else (404, {})
        values = self.recorded[paths[int(path.split("/")[3][1:])]]
        start, stop = (datetime.fromisoformat(query[name]) for name in ("startTime", "endTime"))
        found = [each for each in values if start <= each[0] <= stop]
        if query.get("boundaryType") == "Outside":
            found = [e for e in values if e[0] < start][-1:] + found + [e for e in values if e[0] > stop][:1]
        return 200, {"Items": [self._item(*each) for each in found[: int(query.get("maxCount", 1000))]]}

    def _item(self, at, value):
        is_good = not isinstance(value, str)
        return {
            "Timestamp": f"{at:%Y-%m-%dT%H:%M:%S.%f}0Z",
            "Value": value if is_good else {"Name": value, "Value": 246, "IsSystem": True},
            "Good": is_good,
            "Questionable": False,
            "Substituted": False,
        }
