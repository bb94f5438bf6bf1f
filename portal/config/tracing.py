"""The request and job that the current thread is working for, which each line of the log names."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="")
job: ContextVar[str] = ContextVar("job", default="")


@contextmanager
def working_for(request: str, job_name: str = "") -> Iterator[None]:
    """Name the request that this work is for. A job works for the request that caused it, as do the jobs it adds."""
    outer_request, outer_job = request_id.set(request), job.set(job_name)
    try:
        yield
    finally:
        request_id.reset(outer_request)
        job.reset(outer_job)
