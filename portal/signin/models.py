from django.contrib.sessions.models import Session
from django.db import models

from portal.accounts.models import User


class Visit(models.Model):
    """The owner of a session. Django keeps that only inside the session's data, where no query can find it."""

    # There is no constraint, so that sessions can be deleted by any means. Housekeeping clears what is left.
    session = models.OneToOneField(Session, models.DO_NOTHING, db_constraint=False, related_name="visit")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"a session of {self.user}"


class Attempt(models.Model):
    """One try that counts against a limit."""

    key = models.CharField(max_length=64, help_text="A keyed hash, as people type passwords where names belong.")
    expires_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["key", "expires_at"], name="attempt_by_key")]

    def __str__(self) -> str:
        return f"attempt {self.pk}"


class Purpose(models.TextChoices):
    INVITATION = "invitation"
    RESET = "reset"


class Link(models.Model):
    """An emailed way to choose a password. It is deleted once used or revoked."""

    user = models.ForeignKey(User, models.CASCADE, related_name="links")
    purpose = models.CharField(max_length=16, choices=Purpose)
    digest = models.CharField(max_length=64, db_index=True, blank=True, help_text="Blank until a worker makes its key.")
    sent_at = models.DateTimeField(null=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.purpose} for {self.user}"


class Factor(models.Model):
    """An authenticator app."""

    user = models.OneToOneField(User, models.CASCADE, related_name="factor")
    secret = models.TextField(help_text="Encrypted: see portal.signin.vault.")
    last_step = models.BigIntegerField(help_text="The 30 seconds of the last code taken. Only later ones are taken.")
    recovery = models.JSONField(default=list, help_text="The hashes of the unused recovery codes.")
    since_at = models.DateTimeField(help_text="Since when the account has had a second factor without a break.")

    def __str__(self) -> str:
        return f"the second factor of {self.user}"


class Identity(models.Model):
    """Who a user is at the OpenID Connect provider."""

    user = models.OneToOneField(User, models.CASCADE, related_name="identity")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_an_identity")]

    def __str__(self) -> str:
        return f"the identity of {self.user}"
