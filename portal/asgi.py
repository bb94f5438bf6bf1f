"""The ASGI entry point, for uvicorn."""

from typing import Any, cast

from a2wsgi import WSGIMiddleware

from portal import wsgi

# Every view is synchronous. A fixed pool of threads keeps its database connections, which Django's ASGI handler cannot.
application = WSGIMiddleware(cast(Any, wsgi.application), workers=8)
