"""The ASGI entry point, for uvicorn."""

from typing import Any, cast

from a2wsgi import WSGIMiddleware

from portal import wsgi  # first, because it sets Django up
from portal.live.stream import with_streams

# Every view is synchronous. A fixed pool of threads keeps its database connections, which Django's ASGI handler cannot.
application = with_streams(cast(Any, WSGIMiddleware(cast(Any, wsgi.application), workers=8)))
