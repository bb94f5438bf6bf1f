"""Sending a file through staff's upload page, with the worker's part done in this process."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.support.portal import run_jobs


def send(staff, name, contents, **more):
    file = SimpleUploadedFile(name, contents if isinstance(contents, bytes) else contents.encode())
    url = staff.post("/data/", {"file": file, **more}).url
    run_jobs()
    return url


def act(staff, url, form):
    assert staff.post(url, form).status_code == 302
    run_jobs()
    return staff.get(url)
