"""REDIS_URL, spelt so that Celery and redis-py both check a TLS server's certificate and name."""

import ssl
from urllib.parse import parse_qsl, urlencode, urlsplit

# Celery checks nothing unless it is told to, and takes a value that it does not know to mean "none".
_CHECKS = {"ssl_cert_reqs": ("required", "optional", "none"), "ssl_check_hostname": ("true", "false")}


def checked(url: str) -> str:
    """Return the URL that every client must use. A URL that cannot be used stops the start."""
    if not url:
        return url
    try:
        parts = urlsplit(url)
        if not url.startswith(("redis://", "rediss://")) or parts.port == 0:
            raise ValueError
    except ValueError:
        raise SystemExit("REDIS_URL must look like redis://host:6379/0.") from None
    options = dict(parse_qsl(parts.query))
    if parts.scheme == "redis":
        if any(name.startswith("ssl_") for name in options):
            raise SystemExit("REDIS_URL has TLS options, so it must begin with rediss://.")
        return url
    for name, allowed in _CHECKS.items():
        options[name] = options.get(name, allowed[0]).lower().removeprefix("cert_")  # Celery writes CERT_REQUIRED
        if options[name] not in allowed:
            raise SystemExit(f"In REDIS_URL, {name} must be {' or '.join(allowed)}.")
    if authority := options.get("ssl_ca_certs"):
        try:
            ssl.create_default_context(cafile=authority)
        except OSError as error:
            raise SystemExit(f"In REDIS_URL, ssl_ca_certs ({authority}) cannot be read: {error.strerror}") from None
    return parts._replace(query=urlencode(options)).geturl()


def is_unverified(url: str) -> bool:
    """Return whether a URL from `checked` has turned a TLS check off."""
    options = dict(parse_qsl(urlsplit(url).query))
    return any(options.get(name) == allowed[-1] for name, allowed in _CHECKS.items())
