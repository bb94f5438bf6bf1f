"""The settings for signing in, sessions and the browser's policies. It is read before Django is set up."""

from typing import Any

MIDDLEWARE = [
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
]


def settings(*, production: bool) -> dict[str, Any]:
    return {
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
                "style-src": ["'self'", "'unsafe-inline'"],  # Plotly writes inline styles
                "img-src": ["'self'", "data:", "blob:"],  # and saves a chart as an image through these
                "base-uri": ["'none'"],
                "form-action": ["'self'"],
                "frame-ancestors": ["'none'"],
                "object-src": ["'none'"],
            }
        },
    }
