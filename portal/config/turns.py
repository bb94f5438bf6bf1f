"""Whose turn it is to write, so that live work never waits behind long work.

On Postgres the two take different locks, which their callers choose with `is_live`. SQLite has one writer at a time,
so two file locks keep order there:

- A transaction that is not live passes the *gate* as it begins. Long work keeps the gate shut until it has finished.
- Any writer holds the *door* while it waits for SQLite. That makes it the next to write, and shows that it is waiting.

Long work that keeps somebody at the door rolls back, and starts again on a draft. See drafts.py.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import Error, IntegrityError, OperationalError, connection, transaction
from filelock import FileLock, Timeout

from portal.config import disk, drafts

P = ParamSpec("P")
T = TypeVar("T")
USUAL_WAIT_SECONDS = 120
GIVE_WAY_SECONDS = 0.7  # how often long work looks at the door
_UNIQUE_VIOLATION, _LOCK_NOT_AVAILABLE = "23505", "55P03"
_live = ContextVar("live", default=False)
_wait = ContextVar[float]("wait", default=USUAL_WAIT_SECONDS)
_on_stay = ContextVar[Callable[[], None] | None]("on_stay", default=None)  # set during long work on SQLite


class _StartAgain(BaseException):
    """Long work must start again elsewhere. It is no Exception, so that the work itself cannot swallow it."""


@contextmanager
def live() -> Iterator[None]:
    """Mark writes as live. They must be few, and must need no lock that long work holds."""
    with _setting(_live, True):
        yield


def is_live() -> bool:
    return _live.get()


@contextmanager
def waiting_at_most(seconds: float) -> Iterator[None]:
    """Limit each wait for a lock. One that runs out raises an error that `is_busy` knows."""
    usual = _wait.get()
    _tell_database(seconds)
    try:
        with _setting(_wait, seconds):
            yield
    finally:
        with suppress(Error):  # a new connection starts with the usual limit
            _tell_database(usual)


def is_busy(error: BaseException | None) -> bool:
    """Return whether a wait for a lock ran out."""
    cause = error and error.__cause__
    codes = getattr(cause, "sqlstate", ""), getattr(cause, "sqlite_errorname", "")
    return isinstance(cause, Timeout) or _LOCK_NOT_AVAILABLE in codes or "SQLITE_BUSY" in codes


def long(work: Callable[P, T]) -> Callable[P, T]:
    """Use this in place of `transaction.atomic` for work that may be long. The work must be safe to start again."""

    @wraps(work)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        do = partial(work, *args, **kwargs)
        if connection.in_atomic_block:
            return transaction.atomic(do)()
        if connection.vendor == "sqlite" and not is_live():
            disk.require_room()
            with _holding("gate"):
                return _giving_way(do)
        try:
            return transaction.atomic(do)()
        except IntegrityError as error:  # live and long work share no lock, so both may have added the same row
            if getattr(error.__cause__, "sqlstate", "") != _UNIQUE_VIOLATION:
                raise
        return transaction.atomic(do)()

    return run


def stay() -> None:
    """Say that live work must wait for the rest of this transaction, even if it is long."""
    if settle := _on_stay.get():
        settle()


def keep_order(connection: Any, **sent: Any) -> None:
    """Receive `connection_created`, and send each of SQLite's writers through the gate and the door."""
    if connection.vendor == "sqlite" and not drafts.is_draft(connection) and _queue not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _queue)


def _queue(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    begins = sql == "BEGIN IMMEDIATE"
    if context["connection"].in_atomic_block or not (begins or sql.startswith(("INSERT", "UPDATE", "DELETE"))):
        return execute(sql, params, many, context)
    with _holding("gate") if begins and not (is_live() or _on_stay.get()) else nullcontext(), _holding("door"):
        return execute(sql, params, many, context)


def _giving_way(do: Callable[[], T]) -> T:
    def leave_draft() -> None:
        raise _StartAgain

    with suppress(_StartAgain):
        return _InPlace().run(do)
    with suppress(_StartAgain, drafts.ClashError), _setting(_on_stay, leave_draft):
        return drafts.run(do)
    with _setting(_on_stay, lambda: None):
        return transaction.atomic(do)()


class _InPlace:
    """A first try on the real database. A second thread rolls it back, since the work may go long between queries."""

    def __init__(self) -> None:
        self._in_use, self._staying, self._gave_way = threading.RLock(), threading.Event(), False

    def run(self, do: Callable[[], T]) -> T:
        with _setting(_on_stay, self._stay), transaction.atomic(), connection.execute_wrapper(self._execute):
            threading.Thread(
                target=self._watch, args=[connection.connection, _lock("door")], name="door", daemon=True
            ).start()
            try:
                return do()
            finally:
                self._stay()

    def _watch(self, raw: Any, door: FileLock) -> None:
        while not self._staying.wait(GIVE_WAY_SECONDS):
            if _is_held(door) and disk.has_room(disk.database_bytes()):
                with self._in_use:
                    if not self._staying.is_set():
                        self._gave_way = True
                        raw.rollback()
                return

    def _execute(self, execute: Callable[..., Any], *query: Any) -> Any:
        with self._in_use:
            if self._gave_way:
                raise _StartAgain
            return execute(*query)

    def _stay(self) -> None:
        self._execute(self._staying.set)


@contextmanager
def _holding(name: str) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(_lock(name).acquire(_wait.get(), poll_interval=0.002))
        except Timeout as error:
            raise OperationalError("the database is busy with a long write") from error
        yield


def _is_held(lock: FileLock) -> bool:
    with suppress(Timeout), lock.acquire(blocking=False):
        return False
    return True


def _lock(name: str) -> FileLock:
    return FileLock(f"{connection.settings_dict['NAME']}-{name}", thread_local=False, fallback_to_soft=False)


def _tell_database(seconds: float) -> None:
    if connection.vendor == "sqlite":
        statement = f"PRAGMA busy_timeout = {seconds * 1000:.0f}"
    else:
        statement = (
            "RESET lock_timeout" if seconds == USUAL_WAIT_SECONDS else f"SET lock_timeout = {seconds * 1000:.0f}"
        )
    with connection.wrap_database_errors, connection.cursor() as cursor:
        cursor.cursor.execute(statement)  # past Django's wrappers, as it is no query of the caller's


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
