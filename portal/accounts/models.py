from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models


class Side(models.TextChoices):
    OWN = "own", "A customer's own copy"
    OPERATOR = "operator", "The grid operator's"


class Installation(models.Model):
    """Whose installation this is. It has one row at most, which `installation.side` reads."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    side = models.CharField(max_length=16, choices=Side)
    set_up_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.get_side_display()


class Customer(models.Model):
    OWNER: ClassVar[str] = "pk"

    name = models.CharField(max_length=120, unique=True)
    simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    OPERATOR = "operator", "Plant operator"
    ANALYST = "analyst", "Analyst"
    STAFF = "staff", "BPA staff"
    FEED = "feed", "Data feed"
    ADMIN = "admin", "Administrator"


CUSTOMER_ROLES = (Role.OPERATOR, Role.ANALYST)
CUSTOMERS_PEOPLE = (*CUSTOMER_ROLES, Role.ADMIN)
# These run an installation, and see all that it holds: staff run the operator's, and administrators an own copy.
MANAGING_ROLES = (Role.STAFF, Role.ADMIN)


class User(AbstractBaseUser):
    """A person's or a feed's account. Its role is the only source of its rights: there is no superuser."""

    USERNAME_FIELD = "username"

    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    role = models.CharField(max_length=16, choices=Role)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="users")
    is_active = models.BooleanField(default=True)
    email = models.EmailField(blank=True)
    # These are on the user's own row, so that the gate costs no query and a change of access is one write.
    agent_for = models.JSONField(default=list, blank=True, help_text="The ids of further customers that it works for.")
    plants = models.JSONField(default=list, blank=True, help_text="The only resources that it sees. None means all.")

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="user_role_fits_customer",
                condition=models.Q(role__in=CUSTOMER_ROLES, customer__isnull=False)
                | models.Q(role__in=[*MANAGING_ROLES, Role.FEED], customer__isnull=True),
                violation_error_message="An operator or an analyst needs a customer. Other roles have none.",
            )
        ]

    @property
    def customer_ids(self) -> list[int]:
        """Return the ids of every customer that the user works for, their own first."""
        return [self.customer_id, *self.agent_for] if self.role in CUSTOMER_ROLES and self.customer_id else []

    @property
    def manages(self) -> bool:
        """Return whether the user manages the installation's data, sources and people."""
        return self.role in MANAGING_ROLES

    @property
    def sees_several(self) -> bool:
        """Return whether the user sees several customers, so that a list must say whose each row is."""
        return self.manages or len(self.customer_ids) > 1


class Token(models.Model):
    """An API token. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    name = models.CharField(max_length=120, blank=True)
    expires_at = models.DateTimeField(null=True)
    read_only = models.BooleanField(default=False)
    tables = models.JSONField(default=list, help_text="What a feed may post. None listed means every table.")
    resources = models.JSONField(default=list, help_text="Whose rows a feed may post. None listed means anyone's.")

    def __str__(self) -> str:
        return f"a token of {self.user}"
