"""The ASGI entry point, for uvicorn."""

from typing import Any, cast

from django.conf import settings
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from portal import wsgi  # first, because it sets Django up
from portal.live.stream import with_streams
from portal.ops.metrics import counting_streams
from portal.site.pools import pooled

_django = pooled(wsgi.application)
# The client's address and scheme are taken from X-Forwarded-For and -Proto only when a trusted proxy sent them.
application = ProxyHeadersMiddleware(cast(Any, counting_streams(with_streams(_django))), settings.TRUSTED_PROXIES)
