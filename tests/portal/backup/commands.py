import io
from pathlib import Path

from django.core.management import call_command

RELEASED = Path(__file__).parents[2] / "releases" / "0.2.0" / "backup.zip"


def run(*arguments):
    output = io.StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=output)
    return output.getvalue()
