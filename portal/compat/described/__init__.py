"""What each app's `openapi` module offered. Each name decorates a view as one of the API's operations."""
