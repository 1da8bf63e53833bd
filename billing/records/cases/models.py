"""Requests from customers, and the messages about them."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.records.customers.models import Customer, Seller, User
from tariffs.core.triggers import audited

# By the name of the kind. `kinds.register` fills it in.
KIND_TITLES: dict[str, StrOrPromise] = {}


class Case(models.Model):
    """A request from a customer, with its messages. Its kind says what it is about."""

    class Status(models.TextChoices):
        WITH_STAFF = "with_staff", _("Being handled")
        WITH_CUSTOMER = "with_customer", _("Waiting for the customer")
        SUSPENDED = "suspended", _("Suspended")
        DONE = "done", _("Completed")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    OPEN = (Status.WITH_STAFF, Status.WITH_CUSTOMER, Status.SUSPENDED)

    seller = models.ForeignKey(Seller, models.PROTECT, verbose_name=_("seller"))
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="cases", verbose_name=_("customer")
    )
    kind = models.CharField(_("kind"), max_length=30)
    status = models.CharField(_("status"), max_length=15, choices=Status, default=Status.WITH_STAFF)
    created_at = models.DateTimeField(_("received"))
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    assignee = models.ForeignKey(
        User, models.SET_NULL, null=True, related_name="+", verbose_name=_("handled by")
    )
    # The form's values by field, and the same as they were shown.
    data = models.JSONField(default=dict)
    shown = models.JSONField(default=dict)

    class Meta:
        verbose_name = _("request")
        verbose_name_plural = _("requests")
        indexes = [models.Index(fields=["status", "seller"], name="cases_by_status")]
        triggers = [audited(hide=("data", "shown"))]

    def __str__(self) -> str:
        return f"{KIND_TITLES[self.kind]} #{self.pk}"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def tone(self) -> str:
        tones = {self.Status.DONE: "good", self.Status.WITH_CUSTOMER: "due"}
        return tones.get(self.Status(self.status), "neutral")


class Message(models.Model):
    case = models.ForeignKey(Case, models.CASCADE, related_name="messages")
    created_at = models.DateTimeField()
    author = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    from_staff = models.BooleanField()
    # A note among staff, which the customer never sees.
    internal = models.BooleanField(default=False)
    text = models.TextField(blank=True)
    attachment = models.CharField(max_length=100, blank=True)
    letter = models.ForeignKey("letters.Letter", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.text[:40]
