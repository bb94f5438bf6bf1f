"""What pages and API routes share: base views and fields, middleware, charts and static files."""
