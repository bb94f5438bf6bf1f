"""Watching a running portal: readiness, metrics, logs and staff's status page."""
