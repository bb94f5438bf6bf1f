"""Settings. The environment variables are listed in docs/running/settings.md."""

import os
import re
from datetime import timedelta
from decimal import Decimal
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import dj_database_url

from portal.config import callouts, email_url, environment, home, production, program, redis_url
from portal.ops import config as ops
from portal.signin import config as signin

BASE_DIR = Path(__file__).resolve().parent.parent
PRODUCTION = environment.is_production()
HOME = home.prepare(program.default_home())
DEBUG = False

if PRODUCTION:
    globals().update(production.settings())
else:
    SECRET_KEY = environment.text("SECRET_KEY") or home.secret_key(HOME)
    ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
    PUBLIC_URL = (os.environ.get("PUBLIC_URL") or f"http://127.0.0.1:{os.environ.get('PORT') or 8000}").rstrip("/")
SECRET_KEY_FALLBACKS = environment.text("SECRET_KEY_FALLBACKS").split()
TRUSTED_PROXIES = environment.networks("TRUSTED_PROXIES", "127.0.0.1 ::1" if PRODUCTION else "")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "drf_spectacular_sidecar",
    "portal.site",
    "portal.web",
    "portal.accounts",
    "portal.jobs",
    "portal.records",
    "portal.audit",
    "portal.lists",
    "portal.signin",
    "portal.ops",
    "portal.backup",
    "portal.billing.approvals",
    "portal.notes",
    "portal.notify",
    "portal.notify.callouts",
    "windstate.engine",
    "windstate.advisor",
    "windstate.drill",
    "ftc.charges",
    "portal.billing.statements",
    "portal.billing.disputes",
    "ftc.invoices",
    "ftc.supporting",
    "ftc.notices",
    "ftc.claims",
    "ftc.settlement",
    "ftc.report",
    "ftc.close",
    "portal.intake",
]
MIDDLEWARE = [
    *ops.MIDDLEWARE,
    "django.middleware.security.SecurityMiddleware",
    "portal.web.static_files.Middleware",
    "csp.middleware.CSPMiddleware",
    "portal.web.middleware.never_cached",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "portal.web.outage.RefusalMiddleware",
    "portal.web.uploads.LimitMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    *signin.MIDDLEWARE,
    "portal.site.middleware.SideMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [program.ASSETS / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "portal.accounts.installation.context",
            ]
        },
    }
]

DATABASES: dict[str, Any]
if _database_url := environment.text("DATABASE_URL"):
    if not _database_url.startswith(("postgres://", "postgresql://")):
        raise SystemExit("DATABASE_URL must look like postgres://user:password@host:5432/name.")
    try:
        DATABASES = {"default": dj_database_url.parse(_database_url, conn_max_age=60, conn_health_checks=True)}
    except ValueError as error:
        raise SystemExit(f"DATABASE_URL cannot be read. {error}") from None
    # Without these, a server that has gone silent would hold a thread for hours.
    _limits = {"connect_timeout": 10, "keepalives_idle": 15, "keepalives_interval": 5, "tcp_user_timeout": 30_000}
    DATABASES["default"]["OPTIONS"] = _limits | DATABASES["default"].get("OPTIONS", {})
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": HOME / "touchline.sqlite3",
            "CONN_MAX_AGE": 60,
            # IMMEDIATE makes writers queue up, in place of the row locks that SQLite lacks. See config/turns.py.
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 120, "init_command": "PRAGMA synchronous=FULL"},
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = redis_url.checked(environment.text("REDIS_URL"))
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "global_keyprefix": "touchline:",
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost//"
    CELERY_BROKER_TRANSPORT = "portal.jobs.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        **dict.fromkeys(["data_folder_in", "data_folder_out", "control_folder"], str(HOME / "broker")),
        "polling_interval": 0.1,
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# The sweeper. Jobs are rows in the database, so a lost message costs at most this many seconds.
CELERY_BEAT_SCHEDULE = {
    name: {"task": "portal.jobs.tasks.run_due", "args": [name], "options": {"queue": name}, "schedule": 2}
    for name in ("live", "calculation")
}
CELERY_TASK_QUEUES = {name: {"routing_key": name} for name in ("live", "calculation", "files", "mail")}
CELERY_TASK_DEFAULT_QUEUE = "calculation"
POST_WAIT_SECONDS = environment.number("POST_WAIT_SECONDS", 2, 1, 600)

EMAIL_TOKEN_URL: str  # these two are set only for Microsoft 365
EMAIL_GRAPH_URL: str
_email_url = environment.text("EMAIL_URL")
globals().update(email_url.settings(_email_url, HOME / "mail"))
DEFAULT_FROM_EMAIL = email_url.sender(_email_url, os.environ.get("EMAIL_FROM", ""))

CALLOUT_HOSTS: dict[str, list[callouts.Host]]  # by service, for the services that are allowed
CALLOUT_PROXY: str
SMS_ACCOUNT: dict[str, str]
globals().update(callouts.settings())

DATA_UPLOAD_MAX_NUMBER_FIELDS = 40_000  # a form can tick each interval of a year

_above = os.environ.get("SECOND_APPROVER_ABOVE") or "1000"
if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]{1,2})?", _above):
    raise SystemExit(f"SECOND_APPROVER_ABOVE must be dollars, such as 1000 or 2500.50, and is {_above!r}.")
SECOND_APPROVER_ABOVE = Decimal(_above)
DISPUTE_DAYS = environment.number("DISPUTE_DAYS", 30, 1, 365)
CLAIM_FILING_DAYS = environment.number("CLAIM_FILING_DAYS", 60, 1, 3650)
CLAIM_REPLY_DAYS = environment.number("CLAIM_REPLY_DAYS", 30, 1, 365)

AUTH_USER_MODEL = "accounts.User"
STAFF_NEED_SECOND_FACTOR: bool
OIDC: dict[str, str]  # empty when it is off
SESSION_IDLE: timedelta
SESSION_LONGEST: timedelta
WALL_ROUTES: list[str]
globals().update(signin.settings(production=PRODUCTION))

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.accounts.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "PAGE_SIZE": 100,
    "EXCEPTION_HANDLER": "portal.web.api.error_response",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["portal.web.throttle.SharedRateThrottle"],
    "NUM_PROXIES": 0,  # portal.asgi has already put the client in REMOTE_ADDR
    "DEFAULT_THROTTLE_RATES": {"user": "6000/minute"},  # 50 plants that post every 4 seconds make 750
    "URL_FORMAT_OVERRIDE": None,
    "DEFAULT_METADATA_CLASS": None,  # the OpenAPI document says what OPTIONS would
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Touchline",
    "VERSION": "1",
    "DESCRIPTION": "Amounts are decimal strings, and times carry their offset. Another customer's object is a 404.",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "POSTPROCESSING_HOOKS": [],
}

USE_I18N = False
USE_TZ = True
TIME_ZONE = "America/Los_Angeles"

STATIC_URL = "/static/"
STATICFILES_DIRS = [
    program.ASSETS / "static",
    ("plotly", str(distribution("plotly").locate_file("plotly/package_data"))),
]
STATIC_BUILDS = Path(os.environ.get("TOUCHLINE_STATIC") or HOME / "static").expanduser().resolve()
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "portal.web.static_files.Storage"},
}
WHITENOISE_USE_FINDERS = False

METRICS_TOKEN = ops.metrics_token()
LOGGING = ops.logging(production=PRODUCTION)
