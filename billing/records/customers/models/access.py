"""Who may sign in, and what they may see."""

from collections.abc import Collection
from functools import cached_property
from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext_lazy as _

from billing.records.customers.models.parties import Customer, Seller
from billing.records.customers.roles import Role
from tariffs.core.triggers import audited


class UserManager(BaseUserManager["User"]):
    def create_user(
        self,
        email: str | None,
        password: str | None = None,
        *,
        name: str = "",
        is_staff: bool = False,
        is_superuser: bool = False,
    ) -> "User":
        user = self.model(
            email=email.lower() if email else None,
            name=name,
            is_staff=is_staff,
            is_superuser=is_superuser,
        )
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, password: str | None = None) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True)


class User(AbstractBaseUser):
    # Null for someone who only signs in with electronic ID.
    email = models.EmailField(_("e-mail"), unique=True, null=True)
    name = models.CharField(_("name"), max_length=200, blank=True)
    national_id_hash = models.CharField(max_length=64, blank=True, editable=False, db_index=True)
    is_active = models.BooleanField(_("may sign in"), default=True)
    is_staff = models.BooleanField(_("member of staff"), default=False)
    is_superuser = models.BooleanField(
        _("administrator"),
        default=False,
        help_text=_("Has every role for every seller, and manages sellers and staff."),
    )
    # Raised to end all of the user's sessions.
    session_epoch = models.PositiveIntegerField(default=0, db_default=0, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = EMAIL_FIELD = "email"

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users and staff")
        constraints = [
            models.UniqueConstraint(
                Lower("email"),
                name="user_email_once",
                violation_error_message=_("Another user has this e-mail address."),
            )
        ]
        triggers = [audited(hide=("password", "last_login"))]

    def __str__(self) -> str:
        return self.name or self.email or f"#{self.pk}"

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        """A session ends when this changes. Django's own rests on the password alone."""
        own: str = super()._get_session_auth_hash(secret)  # type: ignore[misc]
        if not self.session_epoch:
            return own
        return salted_hmac(own, str(self.session_epoch), secret, algorithm="sha256").hexdigest()

    def seller_ids(self, services: Collection[str], roles: Collection[str]) -> list[int]:
        return sorted(
            {pk for pk, service, role in self._roles if service in services and role in roles}
        )

    @cached_property
    def _roles(self) -> list[tuple[int, str, str]]:
        if not (self.is_active and self.is_staff):
            return []
        if self.is_superuser:
            sellers = Seller.objects.values_list("pk", "service")
            return [(pk, service, role) for pk, service in sellers for role in Role.values]
        return list(self.staff_roles.values_list("seller", "seller__service", "role"))


class StaffRole(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="staff_roles")
    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    role = models.CharField(_("role"), max_length=20, choices=Role)

    class Meta:
        verbose_name = _("staff role")
        verbose_name_plural = _("staff roles")
        constraints = [models.UniqueConstraint(fields=["user", "seller", "role"], name="role_once")]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.get_role_display()


class Given(models.Model):
    """Who gave an access, and when. Both are null where that was not recorded."""

    # Also null for access by electronic ID, which nobody gives.
    given_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    given_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True


class MembershipQuerySet(models.QuerySet["Membership"]):
    def in_force(self) -> Self:
        """A staff log-in's membership, which only older data can hold, gives nothing."""
        return self.filter(user__is_staff=False, user__is_active=True)

    def acting_as_customer(self) -> Self:
        others = Q(level=Membership.Level.VIEWER) | Q(source=Membership.Source.SHARED)
        return self.in_force().exclude(others)


class Membership(Given):
    """A user's access to a customer. No customer page is shown without one."""

    class Level(models.TextChoices):
        VIEWER = "viewer", _("Can view")
        MANAGER = "manager", _("Can manage")
        SIGNATORY = "signatory", _("Can sign for the company")

    class Source(models.TextChoices):
        STAFF = "staff", _("From us")
        EID = "eid", _("By electronic ID")
        SHARED = "shared", _("Shared by the customer")
        OWN = "own", _("Registered as a new customer")

    source = models.CharField(_("given"), max_length=10, choices=Source, default=Source.STAFF)
    user = models.ForeignKey(
        User, models.CASCADE, related_name="memberships", verbose_name=_("user")
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="memberships", verbose_name=_("customer")
    )
    level = models.CharField(_("access"), max_length=10, choices=Level)
    # For shared access that was given to a viewer of ours: what they go back to when it ends.
    viewer_given_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    viewer_given_at = models.DateTimeField(null=True)

    objects = MembershipQuerySet.as_manager()

    class Meta:
        verbose_name = _("portal access")
        verbose_name_plural = _("portal access")
        constraints = [models.UniqueConstraint(fields=["user", "customer"], name="member_once")]
        triggers = [audited()]

    def __str__(self) -> str:
        return str(self.user)

    @property
    def holder(self) -> str:
        name, email = self.user.name, self.user.email
        return f"{name}, {email}" if name and email else str(self.user)

    @property
    def acts_as_customer(self) -> bool:
        """Whether the user may bind the customer, or redirect their money.

        A viewer may not, and nor may someone whom the customer has shared their access with.
        """
        return self.level != self.Level.VIEWER and self.source != self.Source.SHARED

    @classmethod
    def at_least(cls, level: str) -> list[str]:
        return cls.Level.values[cls.Level.values.index(level) :]


class Invitation(Given):
    """A one-time code that gives a membership. Only its hash is kept."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="invitations")
    level = models.CharField(_("access"), max_length=10, choices=Membership.Level)
    source = models.CharField(max_length=10, choices=Membership.Source)
    # Empty when the code goes by letter.
    email = models.EmailField(_("e-mail"), blank=True)
    # The seller on whose behalf staff gave it.
    seller = models.ForeignKey(Seller, models.PROTECT, null=True, related_name="+")
    # The member of staff who printed the code or chose where it went, and so may have it.
    known_to = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    # Null until a letter is printed.
    code_hash = models.CharField(max_length=64, unique=True, null=True)
    # Withdrawing an invitation makes it expire.
    expires_at = models.DateTimeField(_("expires"))
    used_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["customer"], condition=Q(used_at=None), name="open_invitations")
        ]
        triggers = [audited(hide=("code_hash",))]

    def __str__(self) -> str:
        return f"{self.holder} ({self.get_level_display()})"

    @property
    def holder(self) -> str:
        return self.email or str(_("Code by letter"))


class WithdrawnIdentity(models.Model):
    """Keeps a removed member from getting back in by electronic ID, until the number changes."""

    user = models.ForeignKey(User, models.CASCADE, related_name="withdrawn_identities")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="withdrawn_identities")

    def __str__(self) -> str:
        return str(self.user)


class ProviderSession(models.Model):
    """A session at the provider of electronic ID. Deleting it ends ours that began with it."""

    # A keyed hash of the provider's `iss` and `sid`.
    name_hash = models.CharField(max_length=64, db_index=True)
    started_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"#{self.pk}"
