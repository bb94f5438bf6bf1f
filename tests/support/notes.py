"""Writing a note on its page, as a user does."""

import uuid

from portal.notes.models import Note


def send(person, text="Called dispatch", at="", plant="RIDGE", once=None, customer_id=None):
    about = f"{customer_id or person.user.customer_id}:{plant}"
    return person.client.post("/notes/", {"about": about, "at": at, "text": text, "once": once or uuid.uuid4()})


def write(person, *fields, **more):
    response = send(person, *fields, **more)
    assert response.status_code == 302, response.context["form"].errors
    return Note.objects.latest("pk")


def correct(person, note, text, at="2025-06-10 13:00"):
    fields = {"about": f"{note.customer_id}:{note.plant}", "at": at, "text": text, "number": note.number}
    return person.client.post(note.get_absolute_url(), fields)
