"""A stand-in on loopback for any service that takes call-outs. It keeps what it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from portal.notify import addresses, operations
from tests.support import make


class StandIn(ThreadingHTTPServer):
    """Answers with each of `statuses` in turn, and then 200. It answers only while `answering` is set."""

    request_queue_size = 512

    def __init__(self, context=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.received, self.statuses, self.answer_headers, self.answer = [], [], {}, b"ok"
        self.answering, self.on_request = threading.Event(), lambda: None
        self.answering.set()
        self.host = ("https" if context else "http", "127.0.0.1", self.server_port)
        self.url = "{}://{}:{}".format(*self.host)
        if context:
            self.socket = context.wrap_socket(self.socket, server_side=True)

    @property
    def posted(self):
        return [json.loads(each.body) for each in self.received]

    def handle_error(self, request, client_address):
        """A sender that has given up or been killed leaves a broken connection."""


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.received.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
        server.on_request()
        server.answering.wait()
        if not (status := server.statuses.pop(0) if server.statuses else 200):
            return  # 0 hangs up with no answer
        self.send_response(status)
        for name, value in server.answer_headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(server.answer)

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@contextmanager
def running(context=None):
    with StandIn(context) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.answering.set()
            server.shutdown()


def destination(user, service, text, customer=None, name="Desk"):
    """Add a destination from what its owner would paste. `settings.CALLOUT_HOSTS[service]` must list its host."""
    return operations.add(user, customer and customer.pk, service, name, addresses.read(service, text), make.NOW)
