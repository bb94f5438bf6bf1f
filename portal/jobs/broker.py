"""Kombu's filesystem transport, made safe against half-written files."""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    data_folder_out: str

    def _put(self, queue: str, message: Any, **kwargs: Any) -> None:  # type: ignore[override]
        # Kombu writes in place and reads without a lock, so a worker can find an empty message and crash.
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}.draft")
        draft.write_text(dumps(message))
        draft.rename(draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str) -> Any:  # type: ignore[override]
        try:
            return super()._get(queue)
        except ValueError:  # a power cut can leave a message empty. Kombu has removed it, and it was only a wake-up
            raise Empty from None

    def _queue_bind(self, *args: Any) -> None:
        """Bind nothing. Celery sends straight to the queue, and the table of bindings has the same race."""


class Transport(filesystem.Transport):
    Channel = Channel
