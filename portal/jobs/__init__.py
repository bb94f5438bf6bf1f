"""Durable work for the Celery workers."""
