"""A private certificate authority, for servers that the tests start."""

import ssl
import threading
from contextlib import contextmanager

import trustme


class Authority:
    def __init__(self, path):
        self._authority, self.path = trustme.CA(), str(path)
        self._authority.cert_pem.write_to_path(path)

    def issue(self, name="127.0.0.1"):
        return self._authority.issue_cert(name)

    def server_context(self, name="127.0.0.1"):
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.issue(name).configure_cert(context)
        return context


@contextmanager
def serving(server, authority):
    """Run an http.server over TLS."""
    with server:
        server.socket = authority.server_context().wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
