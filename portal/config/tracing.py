"""What the current thread is working for, so that each line of the log can say so."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="")
job: ContextVar[str] = ContextVar("job", default="")


@contextmanager
def working_for(request: str, job_name: str = "") -> Iterator[None]:
    """A job works for the request that caused it, and so do the jobs that it adds."""
    outer_request, outer_job = request_id.set(request), job.set(job_name)
    try:
        yield
    finally:
        request_id.reset(outer_request)
        job.reset(outer_job)
