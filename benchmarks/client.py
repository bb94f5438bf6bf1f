"""Connections to a portal. They add less to a request's time than a fuller client would."""

import json
import time
from collections.abc import Sequence
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

from django.conf import settings

from benchmarks import report

MOST_SECONDS = 600  # for an answer


class Client:
    def __init__(self, port: int) -> None:
        self.connection, self.cookies = HTTPConnection("127.0.0.1", port, timeout=MOST_SECONDS), SimpleCookie()

    @property
    def cookie(self) -> str:
        return "; ".join(f"{name}={each.value}" for name, each in self.cookies.items())

    def send(self, path: str, body: bytes | None, headers: dict[str, str], status: int) -> tuple[float, str]:
        """The seconds to the last byte, and the text. A request that is told to come back does, as a feed's would."""
        began = time.perf_counter()
        while True:
            self.connection.request("POST" if body else "GET", path, body, headers)
            response = self.connection.getresponse()
            text, seconds = response.read().decode(), time.perf_counter() - began
            if response.status != 503 or seconds > MOST_SECONDS:
                break
            self.close()
            time.sleep(int(response.headers["Retry-After"]))
        report.check_equal(f"the status of {path} ({text[:300]})", response.status, status)
        for cookie in response.headers.get_all("Set-Cookie", ()):
            self.cookies.load(cookie)
        return seconds, text

    def close(self) -> None:
        """The next request opens it again. The server closes one that has been idle for a few seconds."""
        self.connection.close()


class Browser(Client):
    """One signed-in user."""

    def __init__(self, port: int, username: str, password: str) -> None:
        super().__init__(port)
        self.ask("/sign-in/")
        self.submit("/sign-in/", username=username, password=password)

    def ask(self, path: str) -> tuple[float, str]:
        return self.send(path, None, {"Cookie": self.cookie}, 200)

    def submit(self, path: str, **form: object) -> None:
        self._post(path, urlencode(form).encode(), "application/x-www-form-urlencoded")

    def upload(self, path: str, file: Path) -> None:
        head = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{file.name}"\r\n\r\n'.encode()
        self._post(path, head + file.read_bytes() + b"\r\n--edge--\r\n", "multipart/form-data; boundary=edge")

    def _post(self, path: str, body: bytes, content_type: str) -> None:
        self.close()
        token = self.cookies[settings.CSRF_COOKIE_NAME].value
        self.send(path, body, {"Cookie": self.cookie, "Content-Type": content_type, "X-CSRFToken": token}, 302)


class Feed(Client):
    def __init__(self, port: int, token: str) -> None:
        super().__init__(port)
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def post(self, table: str, rows: Sequence[object]) -> None:
        """Every row must be new."""
        _, answer = self.send(f"/api/v1/ingest/{table}/", json.dumps(rows).encode(), self.headers, 200)
        report.check_equal(f"the rows added to {table}", json.loads(answer)["added"], len(rows))
