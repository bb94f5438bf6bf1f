"""What the file of sources may say. docs/reference/sources.md describes each key."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, model_validator

from portal.collector.rows import INSTANTS
from portal.core import clock
from portal.files import limits, options
from portal.files.options import Options
from portal.files.tables import SCHEMAS

LIVE_TABLES = ("meter", "targets", *INSTANTS)
# The collector fills these columns itself.
NOT_POINTS = ("resource", "start", "time", "seconds", "source")


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _address(*schemes: str) -> AfterValidator:
    return AfterValidator(lambda url: _check_address(url, schemes))


def _check_address(url: str, schemes: tuple[str, ...]) -> str:
    parts = urlsplit(url)
    if parts.scheme == "http" and "https" in schemes:
        if not is_loopback(url):
            raise ValueError("plain http is only for this machine's own address. Use https")
    elif parts.scheme not in schemes or not parts.hostname or parts.port == 0:
        raise ValueError(f"must be an address that begins with {' or '.join(f'{each}://' for each in schemes)}")
    if parts.password is not None:
        raise ValueError("holds a password. Put that in an environment variable, and name it in password_env")
    return url


def _is_set(name: str) -> str:
    # A secret that was written here by mistake must not reach a log.
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) or name.startswith("tl_"):
        raise ValueError("must be the name of an environment variable, and not the secret itself")
    if not os.environ.get(name, "").strip():
        raise ValueError(f"the environment variable {name if name.isupper() else 'that it names'} is not set")
    return name


def _beside(path: Path, info: ValidationInfo) -> Path:
    assert info.context
    folder: Path = info.context["folder"]
    return folder / path.expanduser()


def _exists(path: Path) -> Path:
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    return path


def _one_of(choices: tuple[str, ...]) -> AfterValidator:
    def check(text: str) -> str:
        if text not in choices:
            raise ValueError(f"must be one of {', '.join(choices)}")
        return text

    return AfterValidator(check)


def _reader_options(given: object) -> Options:
    if not isinstance(given, dict):
        raise ValueError('must be a table, such as { resource = "RIDGE", unit = "kW" }')
    return options.parse(given)


Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH, pattern=r"^\P{C}+$")]
Variable = Annotated[str, AfterValidator(_is_set)]
Beside = Annotated[Path, AfterValidator(_beside)]
File = Annotated[Beside, AfterValidator(_exists)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class Portal(Section):
    url: Annotated[str, _address("https")]
    token_env: Variable
    ca_file: File | None = None
    spool: Beside | None = None
    spool_mb: int = Field(1000, ge=1)

    @property
    def token(self) -> str:
        return os.environ[self.token_env].strip()


class Source(Section):
    name: Name
    kind: str
    every_minutes: int | None = Field(None, ge=1, le=31 * 24 * 60)
    username: str | None = None
    password_env: Variable | None = None

    @property
    def password(self) -> str | None:
        return self.password_env and os.environ[self.password_env]

    @property
    def tables(self) -> list[str]:
        raise NotImplementedError

    @property
    def period(self) -> int:
        """Return the fewest seconds that can pass between two of its deliveries."""
        raise NotImplementedError


class Files(Source):
    path: str = Field(min_length=1)
    table: Annotated[str, _one_of(tuple(name for name, spec in SCHEMAS.items() if not spec.feed_only))]
    options: Annotated[Options, PlainValidator(_reader_options)] = Options()
    poll_seconds: int | None = Field(None, ge=1)
    settle_seconds: float = Field(3, ge=0, le=3600)
    days: int = Field(2, ge=1, le=3660)
    timezone: ZoneInfo = clock.PACIFIC
    ca_file: File | None = None
    known_hosts: File | None = None
    private_key: File | None = None

    @property
    def scheme(self) -> str:
        return self.path.partition("://")[0].lower() if "://" in self.path else ""

    @property
    def tables(self) -> list[str]:
        return [self.table]

    @property
    def period(self) -> int:
        return self.poll_seconds or {"": 2, "sftp": 60}.get(self.scheme, 300)

    def path_at(self, at: datetime) -> str:
        """Return the path, with its dates filled in for that instant."""
        local = at.astimezone(self.timezone)
        return self.path.format(date=local, next=local + clock.DAY * clock.MINUTE, hour_ending=local.hour + 1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        try:
            path = self.path_at(datetime(2025, 1, 1, tzinfo=UTC))
        except (LookupError, ValueError, AttributeError, TypeError):
            raise ValueError("path: only {date:%Y%m%d}, {next:%Y%m%d} and {hour_ending:02} may be in braces") from None
        try:
            if self.scheme:
                _check_address(path, ("https", "sftp"))
        except ValueError as error:
            raise ValueError(f"path: {error}") from None
        if self.scheme.startswith("http") and "*" in urlsplit(path).path:
            raise ValueError("path: a web server lists no files, so * cannot be used. Put the dates in braces")
        if option := SCHEMAS[self.table].misfit(self.options):
            raise ValueError(f"options: {option} does not apply to the {self.table} table")
        return self


class Point(Section):
    point: str = Field(min_length=1)
    table: Annotated[str, _one_of(LIVE_TABLES)]
    column: str
    resource: Name | None = None
    source: Literal["bpa", "customer"] | None = None
    scale: Decimal = Decimal(1)
    sign: Literal[1, -1] = 1
    words: dict[str, Decimal] = {}

    @property
    def owner(self) -> dict[str, str]:
        """Return the cells that say whose row this point belongs to."""
        cells = {"resource": self.resource, "source": self.source if self.source == "customer" else None}
        return {column: text for column, text in cells.items() if text}

    @property
    def line(self) -> tuple[str, ...]:
        """Return what the points of one row have in common."""
        return self.table, *self.owner.values()

    @property
    def label(self) -> str:
        return f"{self.point} ({' '.join([*self.line, self.column])})"

    @model_validator(mode="after")
    def _check(self) -> Self:
        columns = SCHEMAS[self.table].columns
        if self.column not in (offered := [each for each in columns if each not in NOT_POINTS]):
            raise ValueError(f"column: must be one of {', '.join(offered)}")
        if "resource" in columns and not self.resource:
            raise ValueError("resource: it is missing")
        if extra := next((key for key in ("resource", "source") if getattr(self, key) and key not in columns), None):
            raise ValueError(f"{extra}: the {self.table} table has no such column")
        if not self.scale:
            raise ValueError("scale: it cannot be 0")
        return self


class MqttPoint(Point):
    field: str | None = None
    time_field: str | None = None
    quality_field: str | None = None

    @model_validator(mode="after")
    def _check_topic(self) -> Self:
        if {"+", "#"} & set(self.point):
            raise ValueError("point: must be one topic, with no + or #")
        return self


class Points(Source):
    """A source of single values, which the collector joins into rows."""

    points: Sequence[Point] = Field(min_length=1)
    seconds: int = Field(2, ge=1, le=3600)
    late_seconds: int = Field(1, ge=0, le=3600)
    hold_seconds: int | None = Field(None, ge=1)

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(point.table for point in self.points))

    @property
    def period(self) -> int:
        return self.seconds

    @property
    def hold(self) -> int | None:
        """Return for how many seconds a value holds with no word from its device, or None if for ever."""
        return self.hold_seconds

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        if 60 % self.seconds and (self.seconds % 60 or 3600 % self.seconds):
            raise ValueError("seconds: must divide a minute, or be whole minutes that divide an hour")
        lines = defaultdict(list)
        for point in self.points:
            lines[point.line].append(point.column)
        for line, columns in lines.items():
            if lacking := [each for each in SCHEMAS[line[0]].required if each not in (*NOT_POINTS, *columns)]:
                raise ValueError(f"points: a row of {line[0]} also needs {' and '.join(lacking)}")
        return self


class Opcua(Points):
    url: Annotated[str, _address("opc.tcp")]
    security: Literal["Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss", "none"] = "Basic256Sha256"
    server_certificate: File | None = None
    certificate: File | None = None
    private_key: File | None = None
    source_times: bool = True

    @model_validator(mode="after")
    def _check_security(self) -> Self:
        is_open = self.security == "none" or (is_loopback(self.url) and "security" not in self.model_fields_set)
        if not self.server_certificate and not is_open:
            raise ValueError('server_certificate: it is missing. For a server that has none, write security = "none"')
        if self.server_certificate and self.security == "none":
            raise ValueError('security: with "none", server_certificate would not be checked')
        if self.password_env and not (self.server_certificate or is_loopback(self.url)):
            raise ValueError("password_env: a password is sent only to a server whose certificate is checked")
        if bool(self.certificate) != bool(self.private_key):
            raise ValueError("certificate: it and private_key go together")
        return self


class Mqtt(Points):
    url: Annotated[str, _address("mqtts", "mqtt")]
    points: Sequence[MqttPoint] = Field(min_length=1)
    status_topic: str | None = None
    ca_file: File | None = None
    certificate: File | None = None
    private_key: File | None = None

    @property
    def hold(self) -> int | None:
        # A broker stays connected when the device behind it has died. Only silence, or a status topic, shows that.
        return self.hold_seconds or (None if self.status_topic else 2 * 60 * (self.every_minutes or 1))

    @model_validator(mode="after")
    def _check_security(self) -> Self:
        has_tls = urlsplit(self.url).scheme == "mqtts"
        if not has_tls and (self.ca_file or self.certificate or (self.password_env and not is_loopback(self.url))):
            raise ValueError("url: a password or a certificate needs TLS. Use mqtts://")
        return self


class Pi(Points):
    url: Annotated[str, _address("https")]
    seconds: int = Field(10, ge=1, le=3600)
    late_seconds: int = Field(5, ge=0, le=3600)
    poll_seconds: int = Field(5, ge=1)
    backfill_hours: int = Field(24, ge=0, le=24 * 400)
    token_env: Variable | None = None
    ca_file: File | None = None

    @property
    def period(self) -> int:
        return max(self.seconds, self.poll_seconds)


KINDS: dict[str, type[Source]] = {"files": Files, "opcua": Opcua, "mqtt": Mqtt, "pi": Pi}
