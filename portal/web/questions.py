"""A form's question about a likely mistake, which the user answers by ticking a box."""

from hashlib import sha256

from django import forms


def ask(form: forms.Form, name: str, question: str, answer: str) -> None:
    """Add a box that must be ticked. A tick answers only that very question, so a changed entry is asked about anew."""
    token = sha256(question.encode()).hexdigest()[:16]
    box = forms.CheckboxInput({"value": token}, check_test=lambda _: form.data.get(name) == token)
    form.fields[name] = forms.BooleanField(label=answer, required=False, widget=box)
    if form.data.get(name) != token:
        form.add_error(name, question)
