"""The settings for signing in, sessions and the browser's policies. It is read before Django is set up."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from portal.config import environment

MIDDLEWARE = [
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.signin.middleware.signing_in_is_live",
    "portal.signin.middleware.ExpiryMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "portal.signin.middleware.browser_policies",
]


def settings(*, production: bool) -> dict[str, Any]:
    return {
        "STAFF_NEED_SECOND_FACTOR": production,
        "OIDC": _provider(production),
        "SESSION_ENGINE": "portal.signin.sessions",
        "SESSION_IDLE": timedelta(minutes=environment.number("SESSION_IDLE_MINUTES", 120, 5, 7 * 24 * 60)),
        "SESSION_LONGEST": timedelta(hours=environment.number("SESSION_HOURS", 24, 1, 7 * 24)),
        # These and the live routes are all that a wall display reaches after an ordinary session would have ended.
        "WALL_ROUTES": ["advisor-area", "advisor-fleet", "advisor-plant", "sign-out"],
        "CSRF_COOKIE_HTTPONLY": True,
        "SESSION_COOKIE_SECURE": production,
        "CSRF_COOKIE_SECURE": production,
        "AUTH_PASSWORD_VALIDATORS": [
            {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
            {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
            {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
        ],
        "LOGIN_URL": "sign-in",
        "LOGIN_REDIRECT_URL": "home",
        "LOGOUT_REDIRECT_URL": "sign-in",
        # Browsers share cookies between the ports of one host, so Django's usual names would collide with other apps'.
        "SESSION_COOKIE_NAME": "touchline_session",
        "CSRF_COOKIE_NAME": "touchline_csrf",
        "CONTENT_SECURITY_POLICY": {
            "DIRECTIVES": {
                "default-src": ["'self'"],
                "script-src": ["'self'"],
                "script-src-attr": ["'none'"],
                "worker-src": ["'self'"],
                "frame-src": ["'none'"],
                "style-src": ["'self'", "'unsafe-inline'"],  # Plotly writes inline styles
                "img-src": ["'self'", "data:", "blob:"],  # and saves a chart as an image through these
                "base-uri": ["'none'"],
                "form-action": ["'self'"],
                "frame-ancestors": ["'none'"],
                "object-src": ["'none'"],
            }
        },
    }


def _provider(production: bool) -> dict[str, str]:
    given = {name: environment.text(f"OIDC_{name.upper()}") for name in ("issuer", "client_id", "client_secret")}
    if not any(given.values()):
        return {}
    if missing := [f"OIDC_{name.upper()}" for name, value in given.items() if not value]:
        raise SystemExit(f"Single sign-on also needs {' and '.join(missing)}.")
    try:
        parts = urlsplit(given["issuer"])
    except ValueError:
        parts = urlsplit("")
    on_trial = not production and parts.scheme == "http" and parts.hostname in ("127.0.0.1", "localhost", "::1")
    if not (on_trial or (parts.scheme == "https" and parts.hostname)):
        raise SystemExit("OIDC_ISSUER must look like https://login.example.com/tenant.")
    return given | {"name": environment.text("OIDC_NAME") or "single sign-on"}
