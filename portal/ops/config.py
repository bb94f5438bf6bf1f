"""The settings for logs and metrics. It is read before Django is set up."""

from typing import Any

from portal.config import environment

MIDDLEWARE = [
    "portal.ops.middleware.observed",
    "portal.ops.middleware.probes",
    "portal.ops.middleware.feeds_heard",
]


def metrics_token() -> str:
    token = environment.text("METRICS_TOKEN")
    if token and not (len(token) >= 24 and token.isascii() and token.isprintable() and " " not in token):
        raise SystemExit("METRICS_TOKEN must be random, and at least 24 ASCII characters long, with no space.")
    return token


def logging(*, production: bool) -> dict[str, Any]:
    form = environment.choice("LOG_FORMAT", ("plain", "json"), "json" if production else "plain")
    level = environment.choice("LOG_LEVEL", ("debug", "info", "warning", "error"), "info" if production else "warning")
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"plain": {"()": "portal.ops.logs.Plain"}, "json": {"()": "portal.ops.logs.Json"}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": form}},
        # Libraries stay at warnings, because below that they log queries, payloads and headers.
        "root": {"handlers": ["stderr"], "level": "ERROR" if level == "error" else "WARNING"},
        "loggers": {
            "django": {"level": "WARNING"},
            "django.request": {"level": "ERROR"},
            # Even these two's warnings quote addresses, and a call-out's address is a secret.
            **{name: {"level": "CRITICAL"} for name in ("apprise", "urllib3")},
            **{name: {"level": level.upper()} for name in ("portal", "ftc", "windstate")},
        },
    }
