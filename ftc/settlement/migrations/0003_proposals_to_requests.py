"""Waivers that were waiting for a second approver go on waiting, as requests of the approval rule."""

from typing import Any
from urllib.parse import unquote

from django.db import migrations
from django.utils import timezone

_OF_A_RESOURCE = "/settlement/deviation/"


def _carry_over(apps: Any, schema_editor: Any) -> None:
    def rows(app: str, model: str) -> Any:
        return apps.get_model(app, model).objects.using(schema_editor.connection.alias)

    for proposal in rows("settlement", "Proposal").order_by("pk"):
        link, fields = proposal.link, proposal.fields
        if _OF_A_RESOURCE in link:
            name = unquote(link.partition(_OF_A_RESOURCE)[2].removesuffix("/"))
            action, details = "deviation.waive", {"resource": name, **fields}
        else:
            about = {"charge": int(link.split("/")[-2]), "version": int(fields["version"])}
            action, details = "intertie.review", about | {"waive": True, "reason": fields["reason"]}
        asked = rows("audit", "Entry").filter(action="waiver.proposed", link=link).order_by("pk").last()
        rows("approvals", "Request").create(
            action=action,
            details=details,
            summary=proposal.summary,
            why=fields["reason"],
            link=link,
            done_link=link,
            author_id=proposal.by_id,
            asked_at=asked.at if asked else timezone.now(),
            state="waiting",
        )
        proposal.delete()


class Migration(migrations.Migration):
    dependencies = [("settlement", "0002_freeze"), ("approvals", "0001_initial"), ("audit", "0002_freeze")]
    operations = [migrations.RunPython(_carry_over, migrations.RunPython.noop)]
